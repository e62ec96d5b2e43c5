"""Small plants on disk, and what a batch leaves behind."""

import csv
import json

import misa
from misa.cli.main import main
from misa.generator import generate


def plant_file(path, seed=0, operations=40):
    """Tight enough that no search ends early on its lower bound."""
    path.parent.mkdir(parents=True, exist_ok=True)
    misa.write(generate(operations=operations, shops=2, load=3, tightness=1, seed=seed), path)
    return path


def run_json(capsys, *arguments):
    """The exit code, the printed object and the messages of a command."""
    code = main([*map(str, arguments), "--json"])
    printed = capsys.readouterr()
    return code, json.loads(printed.out or "null"), printed.err


def csv_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
