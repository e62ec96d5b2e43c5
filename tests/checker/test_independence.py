"""The checker may read the model's data, but shares no timing code with what it judges."""

import ast
from pathlib import Path

import pytest

import misa

SOURCE = Path(misa.__file__).parent
# Data, the clock, wording, and the matching of a crew to its needs.
ALLOWED = {
    "misa.model.calendar": {"MAX_SHIFTS", "Calendar", "Interval"},
    "misa.model.clock": {"Clock"},
    "misa.model.crews": {"Crew", "can_meet"},
    "misa.model.duties": {"Duties", "Duty", "Task"},
    "misa.model.errors": {"InputError"},
    "misa.model.instance": {"Instance"},
    "misa.model.limits": {"FULL_ATTENTION", "FULL_LOAD"},
    "misa.model.modes": {"Mode"},
    "misa.model.order": {"Rules"},
    "misa.model.record": {"Record"},
    "misa.model.residual": {"Residual"},
    "misa.model.schedule": {"UNPLANNED", "Schedule"},
    "misa.model.setups": {"ANY_FAMILY", "Setup"},
    "misa.model.wording": {"duration_text", "moment_text"},
}
# Members of those classes that work out a time, or whether lots overlap.
TIMING_MEMBERS = {
    "_all_duties",
    "_transfer",
    "duration_on",
    "first_lot",
    "last_lot",
    "setup_time",
    "setup_times",
    "working_times",
}


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "*") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = "misa.(relative)" if node.level else node.module
            yield from ((module, alias.name) for alias in node.names)


def borrowed(code):
    tree = ast.parse(code)
    members = {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    return members & TIMING_MEMBERS | {
        f"{module}.{name}"
        for module, name in imports(tree)
        if module.split(".")[0] == "misa" and not module.startswith("misa.checker")
        if name not in ALLOWED.get(module, ())
    }


def test_the_checker_borrows_no_timing():
    found = {path.name: borrowed(path.read_text("utf-8")) for path in SOURCE.glob("checker/*.py")}
    assert "rules.py" in found
    assert {name: names for name, names in found.items() if names} == {}


@pytest.mark.parametrize(
    "code",
    [
        "from misa.model.calendar import Calendar, WorkingTime",
        "from misa import _core",
        "import misa.model.calendar",
        "from ..model import calendar",
        "def late():\n    from misa.solvers.native import retime",
        "end = start + mode.first_lot(share)",
    ],
)
def test_each_way_to_borrow_timing_is_seen(code):
    assert len(borrowed(code)) == 1


def test_nothing_borrows_the_timing_of_the_checker():
    users = {
        path.relative_to(SOURCE).parts[0]
        for path in SOURCE.rglob("*.py")
        for module, name in imports(ast.parse(path.read_bytes()))
        if f"{module}.{name}".startswith(("misa.checker.timing", "misa.checker.open_hours"))
    }
    assert users == {"checker"}
