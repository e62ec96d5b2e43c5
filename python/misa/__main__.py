from misa.cli.main import main

raise SystemExit(main())
