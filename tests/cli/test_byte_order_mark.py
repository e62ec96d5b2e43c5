import codecs

import pytest

from misa.cli.main import main
from tests.support.tables import SHOP, save_folder

SEARCH = "--iterations 1 --threads 1"


@pytest.mark.parametrize(
    "command",
    [
        "example out --force",
        "convert plant out --force",
        f"solve plant {SEARCH} -o out/plan.csv",
        "check plant plan.csv -o out/plan.csv",
        f"batch plant {SEARCH} --workers 1 -o out",
    ],
)
def test_csv_files_have_the_mark_only_on_request(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    save_folder(tmp_path / "plant", SHOP)
    (tmp_path / "out").mkdir()
    assert main(f"solve plant {SEARCH} -o plan.csv".split()) == 0
    for flags in ([], ["--bom"]):
        assert main([*command.split(), *flags]) == 0
        files = (tmp_path / "out").glob("*.csv")
        assert {file.read_bytes().startswith(codecs.BOM_UTF8) for file in files} == {bool(flags)}
