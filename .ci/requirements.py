"""Prints one list of requirements from pyproject.toml, which pip can install with no build."""

import sys
import tomllib
from pathlib import Path

settings = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
lists = {
    "run": settings["project"]["dependencies"],
    **settings["project"]["optional-dependencies"],
    **settings["dependency-groups"],
}
lists["compile"] += settings["build-system"]["requires"]
print(*lists[sys.argv[1]], sep="\n")
