"""Small plants on disk, and what a batch leaves behind."""

import csv
import json
import os
import signal
from dataclasses import dataclass
from pathlib import Path

import misa
from misa.batch.search import Search
from misa.cli.main import main
from misa.generator import generate


@dataclass(frozen=True, kw_only=True)
class FatalSearch(Search):
    """Kills the first worker that is given a plant of this size, and leaves a mark."""

    operations: int
    mark: str

    def run(self, instance):
        if len(instance.operations) == self.operations and not Path(self.mark).exists():
            Path(self.mark).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return Search(algorithm=self.algorithm, iterations=self.iterations).run(instance)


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
