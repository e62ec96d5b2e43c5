"""The setups table. Times are in hours."""

import pytest

from misa import InputError, read, write
from misa.model.setups import Setup
from tests.support.tables import plant, refusal

WOODS = {
    "machines": "machine,work centre\nSaw,Saws\nBand saw,Saws",
    "orders": "item\nPlank",
    "routings": "item,machine,time,family\nPlank,Saws,4,Oak\nPlank,Saws,4,Pine\nPlank,Saws,4,Ash",
}
HEAD = "machine,from,to,time\n"
CHANGES = [("Oak", "Pine"), ("Oak", "Ash"), ("Ash", "Pine"), ("Pine", "Oak"), ("Oak", "Oak")]


def times(instance, machine=0):
    return [instance.plant.setup_time(machine, *change) for change in CHANGES]


@pytest.mark.parametrize(
    "setups",
    [
        "from,to,time\nany,any,1\nOak,Pine,2",
        "machine,from,to,time\nSaw,Oak,Pine,2\nSaw,Pine,*,1",
        ",Oak,Pine\nOak,,2\nPine,1,",
    ],
)
def test_setups_as_rows_wildcards_or_a_matrix(tmp_path, setups):
    routings = "item,machine,time,family\nPlank,Saw,4,Oak\nPlank,Saw,4,Pine"
    machine = plant(tmp_path, WOODS, routings=routings, setups=setups).machines[0]
    assert sorted(machine.setups) == [("Oak", "Pine", 2), ("Pine", "Oak", 1)]


CASES = [
    (",any,any,1\n,Oak,any,2\n,Oak,Pine,3", [3, 2, 1, 1, 0], [3, 2, 1, 1, 0]),
    ("Saws,Oak,any,2\nSaw,any,Pine,5", [5, 2, 5, 0, 0], [2, 2, 0, 0, 0]),
    ("Saw,any,any,7\nSaws,Oak,any,2", [2, 2, 7, 7, 0], [2, 2, 0, 0, 0]),
    (",Oak,any,2\n,any,Pine,5\n,Oak,Pine,3", [3, 2, 5, 0, 0], [3, 2, 5, 0, 0]),
    (",Oak,any,2\n,any,Oak,5", [2, 2, 0, 5, 0], [2, 2, 0, 5, 0]),
]


@pytest.mark.parametrize(("rows", "saw", "band_saw"), CASES)
def test_fewer_wildcards_hold_first_and_then_fewer_machines(tmp_path, rows, saw, band_saw):
    instance = plant(tmp_path, WOODS, setups=HEAD + rows)
    assert (times(instance), times(instance, 1)) == (saw, band_saw)


@pytest.mark.parametrize(("rows", "saw", "band_saw"), CASES)
def test_written_tables_keep_the_general_rows(tmp_path, rows, saw, band_saw):
    write(plant(tmp_path, WOODS, setups=HEAD + rows), tmp_path / "copy")
    copy = read(tmp_path / "copy")
    assert (times(copy), times(copy, 1)) == (saw, band_saw)
    assert ",any," in (tmp_path / "copy/setups.csv").read_text()


@pytest.mark.parametrize(
    ("rows", "change"),
    [
        (",Oak,Pine,2\n,Oak,Pine,3", '"Oak" to "Pine"'),
        (",Oak,any,2\n,any,Ash,3", '"Oak" to "Ash"'),
        (",any,any,2\n,any,any,3\n,Oak,any,1", '"Pine" to "Oak"'),
    ],
)
def test_rows_of_one_breadth_must_agree(tmp_path, rows, change):
    message = refusal(tmp_path, WOODS, setups=HEAD + rows)
    assert message.endswith(f"row 3, column D (time): row 2 gives another time from {change}")


def with_families(tmp_path, count, machines):
    return plant(
        tmp_path,
        WOODS,
        machines=[["machine"], *([f"M{number}"] for number in range(machines))],
        routings=[
            ["item", "machine", "time", "family"],
            *(["Plank", "all", 1, f"F{number}"] for number in range(count)),
        ],
        setups="from,to,time\nany,any,1",
    )


def test_a_general_row_stays_one_row_that_its_machines_share(tmp_path):
    # Spelled out, these would be 10 million rows.
    first, *others = with_families(tmp_path, 1_000, 10).plant.machines
    assert first.setups == (Setup("", "", 1),)
    assert all(machine.setups is first.setups for machine in others)


def test_more_families_than_a_solver_could_hold_are_refused(tmp_path):
    with pytest.raises(InputError) as refused:
        with_families(tmp_path, 2_300, 1)
    assert refused.value.issue.code == "past-limit"
