"""What docs/architecture.md promises of the source."""

import ast
import re
from pathlib import Path

import misa
from misa.cli.main import main

SOURCE = Path(misa.__file__).parent
PAGE = Path(__file__).parents[1] / "docs/architecture.md"


def layers():
    """The rank of each package, by its row in the page's first table."""
    table = PAGE.read_text("utf-8").split("## Python")[1].split("\n## ")[0]
    cells = re.findall(r"^\| (`.*?) \|", table, flags=re.MULTILINE)
    return {
        name: rank for rank, cell in enumerate(cells) for name in re.findall(r"`(\w+)[`./]", cell)
    }


def modules():
    for path in sorted(SOURCE.rglob("*.py")):
        if (package := path.relative_to(SOURCE).parts[0].removesuffix(".py"))[0] != "_":
            yield package, path, ast.parse(path.read_text("utf-8"))


def test_a_package_imports_only_from_those_above_it():
    ranks = layers()
    upwards = [
        (path.name, node.module)
        for package, path, tree in modules()
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("misa.")
        if ranks[node.module.split(".")[1]] > ranks[package]
    ]
    assert upwards == []


def texts_in(tree):
    """Without the docstrings."""
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    constants = (node for node in ast.walk(tree) if isinstance(node, ast.Constant))
    return [str(node.value) for node in constants if node not in docstrings]


def test_no_message_of_the_library_names_a_flag():
    """These files write whole commands to be pasted: a remedy's, pip's, and one to restore."""
    with_flags = {
        path.name
        for package, path, tree in modules()
        if package != "cli" and any(re.search(r"(?<![\w-])--[a-z]{2}", t) for t in texts_in(tree))
    }
    assert with_flags == {"action.py", "loading.py", "backup_names.py"}


def test_misa_itself_reads_no_flat_view(tmp_path, monkeypatch):
    for view in ("machines", "products", "jobs", "operations", "steps"):
        monkeypatch.delattr(misa.Instance, view)
    monkeypatch.chdir(tmp_path)
    for command in (
        "example plant.xlsx",
        "convert plant.xlsx plant.json",
        "solve plant.json --iterations 1 --timing late -o plan.xlsx -o plan.html",
        "check plant.xlsx plan.xlsx",
        "plant init works.db plant.json --at 2027-03-02 --iterations 1",
        "plant sync works.db plant.xlsx --at 2027-03-02",
        "plant down works.db Laser --at 2027-03-02T09:00 --until 2027-03-02T13:00",
        "plant lists works.db",
    ):
        assert main(command.split()) == 0, command
