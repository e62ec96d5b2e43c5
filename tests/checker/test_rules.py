import pytest

import misa
from misa.checker import check_residual, findings
from misa.model.master_data import Machine, MasterData
from misa.model.modes import Mode
from misa.model.order import Operation, Order, Pin
from misa.model.residual import Residual
from misa.model.schedule import Placement
from misa.model.setups import ANY_FAMILY, Setup


def plant():
    model = misa.Model()
    model.add_transport(model.add_shop("A"), model.add_shop("B"), 3)
    model.add_transport("B", "A", 50)
    model.add_machine("saw", shop="A", initial_family="oak")
    model.add_machine("press", shop="A")
    model.add_machine("bench", shop="B")
    model.add_shift("bench", 0, 12, period=20)
    model.add_setup("saw", "oak", "pine", 2)
    model.add_setup("saw", "pine", "oak", 4)
    table = model.add_product("table", arrival=1, output_shop="B")
    top = model.add_job(table)
    model.add_operation(model.add_job(table, parent=top), {"saw": 4}, name="cut", family="pine")
    model.add_operation(top, {"bench": 5, "press": 5}, name="join")
    stool = model.add_job(model.add_product("stool", arrival=2))
    model.add_operation(stool, {"saw": 2, "press": 2}, name="trim", family="oak")
    model.add_operation(stool, {"press": 0}, name="stamp", after=[], release=3)
    model.add_operation(stool, {"press": 3}, name="glue", after=[])
    model.add_pin("glue", "press", 30)
    return model.build()


PLANT = plant()
SAW, PRESS, BENCH = range(3)
# Tight wherever it can be. "join" works from 9 to 12, and from 20 to 22.
VALID = {
    "cut": (SAW, 2, 6),
    "join": (BENCH, 9, 22),
    "trim": (SAW, 10, 12),
    "stamp": (PRESS, 3, 3),
    "glue": (PRESS, 30, 33),
}


def schedule(**changes):
    return misa.Schedule(PLANT, *zip(*(VALID | changes).values(), strict=True))


@pytest.mark.parametrize(
    "changes",
    [{}, {"stamp": (PRESS, 30, 30)}, {"stamp": (PRESS, 33, 33)}, {"trim": (PRESS, 28, 30)}],
)
def test_a_schedule_at_the_edge_of_the_rules_is_valid(changes):
    assert misa.check(PLANT, schedule(**changes)) == []


@pytest.mark.parametrize(
    ("changes", "rule", "operations", "words"),
    [
        ({"cut": (-1, 0, 0)}, "completeness", ("cut",), "is not in the schedule"),
        ({"cut": (PRESS, 3, 6)}, "duration", ("cut",), 'cannot run on machine "press"'),
        ({"trim": (SAW, 10, 11)}, "duration", ("trim",), "must end at 12"),
        ({"join": (BENCH, 9, 14)}, "duration", ("join",), "must end at 22"),
        (
            {"trim": (PRESS, 1, 3)},
            "arrival",
            ("trim",),
            'at 1, before product "stool" arrives at 2',
        ),
        ({"trim": (PRESS, -2, 0)}, "arrival", ("trim",), "starts at -2"),
        ({"stamp": (PRESS, 2, 2)}, "arrival", ("stamp",), "material is there at 3"),
        ({"join": (BENCH, 8, 21)}, "precedence", ("cut", "join"), 'from "A" to "B" takes 3'),
        ({"trim": (PRESS, 29, 31)}, "overlap", ("trim", "glue"), "(29 to 31) and"),
        ({"stamp": (PRESS, 31, 31)}, "overlap", ("glue", "stamp"), 'on machine "press"'),
        ({"join": (PRESS, 6, 11)}, "output shop", ("join",), 'must run in "B"'),
        ({"join": (BENCH, 12, 25)}, "calendar", ("join",), "closed until 20"),
        (
            {"trim": (SAW, 9, 11)},
            "setup",
            ("cut", "trim"),
            'needs 4 to change from "pine" to "oak"',
        ),
        ({"cut": (SAW, 1, 5)}, "setup", ("cut",), "has 1 between its start"),
        ({"glue": (PRESS, 31, 34)}, "pin", ("glue",), 'pinned to machine "press" at 30'),
    ],
)
def test_each_rule_is_named_with_its_operations_and_times(changes, rule, operations, words):
    (violation,) = misa.check(PLANT, schedule(**changes))
    assert (violation.rule, violation.operations) == (rule, operations)
    assert words in str(violation)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"stamp": (PRESS, 2, 2)}, "that is before its material is there at 3"),
        ({"join": (BENCH, 12, 25)}, 'that is when machine "bench" is closed until 20'),
        (
            {"join": (BENCH, 8, 21)},
            'its predecessor "cut" ends at 6 and transport from "A" to "B" takes 3',
        ),
        ({"cut": (-1, 0, 0)}, '"cut" is not in the schedule'),
    ],
)
def test_a_reason_leaves_out_the_start_that_the_reader_knows(changes, reason):
    (finding,) = findings(Residual.whole(PLANT), schedule(**changes))
    assert finding.reason == reason


@pytest.mark.parametrize(
    ("before", "after", "needed"),
    [
        ("oak", "ash", 1),
        ("oak", "pine", 2),
        ("ash", "pine", 2),
        ("oak", "elm", 3),
        ("ash", "elm", 4),
        ("pine", "pine", 0),
        ("elm", "elm", 5),
        ("oak", None, 0),
    ],
)
def test_a_setup_is_that_of_its_own_row_or_else_of_the_first_general_one(before, after, needed):
    rows = (
        Setup(ANY_FAMILY, "pine", 2),
        Setup("oak", ANY_FAMILY, 3),
        Setup(ANY_FAMILY, ANY_FAMILY, 4),
        Setup("oak", "ash", 1),
        Setup("elm", "elm", 5),
    )
    saw = Machine("saw", 0, setups=rows, initial_family=before)
    order = Order("table", (Operation("cut", "top", (Mode(0, 1),), family=after),))
    instance = misa.Instance(MasterData(("A",), ((0,),), (saw,)), (order,))
    plans = [misa.Schedule(instance, (0,), (start,), (start + 1,)) for start in range(7)]
    assert [not misa.check(instance, plan) for plan in plans] == [s >= needed for s in range(7)]


def test_a_long_operation_is_seen_to_overlap_each_one_within_it():
    changes = {"join": (PRESS, 6, 11), "trim": (PRESS, 7, 9), "stamp": (PRESS, 10, 10)}
    found = [v.operations for v in misa.check(PLANT, schedule(**changes)) if v.rule == "overlap"]
    assert found == [("join", "trim"), ("join", "stamp")]


def test_started_work_is_a_fact_but_the_rest_must_wait_for_the_present():
    residual = Residual(PLANT, "makespan", now=4, started={0: Placement(SAW, 0, 6)})
    (violation,) = check_residual(residual, schedule(cut=(SAW, 0, 6)))
    assert str(violation) == 'arrival: "stamp" starts at 3, before the present moment, 4'


def test_frozen_work_must_stay():
    residual = Residual(PLANT, "makespan", frozen={2: Pin(SAW, 11)})
    assert [violation.rule for violation in check_residual(residual, schedule())] == ["pin"]


def test_swapped_arguments_are_refused():
    with pytest.raises(misa.InputError):
        misa.check(schedule(), PLANT)
