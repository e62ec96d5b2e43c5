"""The checker on plans with people and ovens that are worked out by hand. Ticks are hours."""

import random
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import pytest

import misa
from misa.checker import check_residual
from misa.model.calendar import Calendar
from misa.model.duties import TASKS, Duty
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.missed_waits import MissedWait, missed_waits
from misa.model.modes import Mode
from misa.model.order import Operation, Order, Pin, Rules
from misa.model.residual import Residual
from misa.model.schedule import Schedule
from misa.model.setups import Setup

M1, M2, M3, OVEN, PRESS, LATHE = range(6)
MACHINES = (
    *[Machine(name, 0) for name in ("M1", "M2", "M3")],
    Machine("Oven", 0, setups=(Setup("x", "y", 2, needs_parts=True),), load_capacity=2),
    Machine("Press", 0, setups=(Setup("x", "y", 3, "mill", True),), initial_family="x"),
    Machine("Lathe", 0, setups=(Setup("x", "y", 2, "Op"),), initial_family="x"),
)
DAY, LATE, NIGHT, OP, DIE, SPARE_DIE = range(6)
RESOURCES = (
    Resource("Day", "operator", ("mill",), Calendar(((6, 14),), 24)),
    Resource("Late", "operator", ("mill",), Calendar(((12, 22),), 24)),
    Resource("Night", "operator", (), Calendar(((14, 30),), 24)),
    Resource("Op", "operator", ("mill",)),
    Resource("Die #1", "tool", calendar=Calendar(downtime=((14, 15),))),
    Resource("Die #2", "tool"),
)
PLANT = MasterData(("Plant",), ((0,),), MACHINES, RESOURCES)


class Step(NamedTuple):
    """An operation, and where a plan has it. `more` has further fields of the operation."""

    mode: Mode
    start: int
    end: int
    crew: tuple = ()
    duties: tuple = ()
    rules: Rules = Rules()
    more: dict | None = None

    def but(self, **changes):
        return self._replace(**changes)


def plan(*steps):
    """The steps are named A, B, ... They are one job, and follow each other only if they say so."""
    operations = tuple(
        Operation(name, "J", rules=step.rules, **{"modes": (step.mode,), **(step.more or {})})
        for name, step in zip("ABCDE", steps, strict=False)
    )
    rows = [
        (step.mode.machine, step.start, step.end, step.crew, tuple(Duty(*d) for d in step.duties))
        for step in steps
    ]
    instance = misa.Instance(PLANT, (Order("Order", operations),))
    return Schedule(instance, *zip(*rows, strict=True))


def broken(*steps, started=(), **fields):
    schedule = plan(*steps)
    facts = {index: schedule._placement(index) for index in started}
    residual = replace(Residual.whole(schedule.instance), started=facts, **fields)
    return [str(violation) for violation in check_residual(residual, schedule)]


def milled(*duties, end=18, **changes):
    return Step(Mode(M1, 12, ("mill",)), 6, end, (DAY,), duties).but(**changes)


def set_up(*duties, start=0, end=5, need="Op", **changes):
    mode = Mode(M1, 5, per_batch=2, setters=(need,))
    return Step(mode, start, end, (), tuple((*duty, "set") for duty in duties)).but(**changes)


def changed(*duties, machine=PRESS, start=15, **more):
    own = tuple((*duty, "changeover") for duty in duties)
    return Step(Mode(machine, 1), start, start + 1, (), own, more={"family": "y", **more})


def tended(machine, start, end, attention=0.5):
    return Step(Mode(machine, end - start, ("Op",), attention=attention), start, end, (OP,))


def baked(duration, start=0, end=4, crew=(), family="x", **more):
    mode = Mode(OVEN, duration, ("mill",) * len(crew))
    return Step(mode, start, end, crew, more={"family": family, **more})


def following(start, machine=M2):
    return Step(Mode(machine, 1), start, start + 1, more={"after": ("A",)})


def tied(machine, start, mate=None, able=(M1, M2)):
    more = {"modes": tuple(Mode(one, 1) for one in able), "same_machine_as": mate}
    return Step(Mode(machine, 1), start, start + 1, more=more)


RELAY = (DAY, 6, 14), (LATE, 14, 18)
HANDED_OVER = milled(*RELAY)
WITH_DIE = {"mode": Mode(M1, 12, ("mill",), ("Die",)), "crew": (DAY, DIE)}
IMPATIENT = Step(Mode(M1, 2), 0, 2, rules=Rules(longest_wait=3))
QUICK_OR_SLOW = (Mode(OVEN, 1), Mode(OVEN, 5))

VALID = {
    "handed over": [HANDED_OVER],
    "not handed over": [milled(end=34)],
    "handed over without a pause": [milled(*RELAY, rules=Rules(at_break="never"))],
    "handed over after a pause": [milled((DAY, 6, 16), (OP, 16, 20), end=20)],
    "free after a hand-over": [HANDED_OVER, Step(Mode(M2, 2, ("mill",)), 12, 14, (LATE,))],
    "the mode that the relief suits": [
        milled(*RELAY, more={"modes": (Mode(M1, 12, ("Day",)), Mode(M1, 12, ("mill",)))})
    ],
    "first pieces by the relief": [
        milled(*RELAY, rules=Rules(transfer=Fraction(3, 4))),
        Step(Mode(M2, 12), 15, 27, more={"after": ("A",)}),
    ],
    "free after setting": [set_up((OP, 0, 2)), tended(M2, 2, 4, 1)],
    "setters take turns": [set_up((DAY, 13, 14), (LATE, 14, 15), start=13, end=18, need="mill")],
    "waits for its setter": [set_up((DAY, 13, 31), start=13, end=34, need="mill")],
    "changed over well ahead": [changed((DAY, 6, 9))],
    "changeover handed over": [changed((DAY, 12, 14), (LATE, 14, 15))],
    "tends two": [tended(M1, 0, 4), tended(M2, 1, 5), tended(M3, 4, 6)],
    "three thirds": [tended(machine, 0, 4, 1 / 3) for machine in (M1, M2, M3)],
    "an instant within a share": [tended(M1, 0, 4, 0.7), tended(M2, 2, 2, 0.7)],
    "one load with one operator": [baked(3, crew=(OP,)), baked(4, crew=(OP,))],
    "the mode that suits the load": [baked(1, modes=QUICK_OR_SLOW), baked(4)],
    "one setup for a load": [baked(4), *[baked(1, 6, 7, family="y")] * 2],
    "just in time": [IMPATIENT, following(5)],
    "on one machine": [tied(M2, 0), tied(M2, 1, "A"), tied(M2, 2, "B")],
}


@pytest.mark.parametrize("steps", VALID.values(), ids=VALID)
def test_a_valid_plan_passes(steps):
    assert broken(*steps) == []


@pytest.mark.parametrize(
    ("steps", "rule", "words"),
    [
        ([milled((DAY, 6, 13), (LATE, 13, 18))], "hand over", "at 13, but is still at work then"),
        ([milled((DAY, 6, 14), (NIGHT, 14, 18))], "hand over", 'has operator "Night" from 14'),
        ([milled((DAY, 6, 14), (LATE, 15, 18))], "hand over", "has nobody from 14 to 15"),
        ([milled(*RELAY, (OP, 15, 16))], "hand over", '"Late" and operator "Op" from 15'),
        ([milled(*RELAY, (OP, 9, 9))], "hand over", "a duty must end after it starts"),
        ([milled((DAY, 6, 14), (LATE, 14, 19))], "hand over", "must lie between 6 and 18"),
        ([milled((DAY, 6, 23), (LATE, 23, 40), end=40)], "hand over", 'operator "Late" is closed'),
        ([milled(*RELAY, crew=(OP,))], "hand over", 'its duties begin with operator "Day"'),
        ([milled(*RELAY, rules=Rules(hand_over=False))], "hand over", "may not be handed over"),
        ([milled(*RELAY, rules=Rules(at_break="runs on"))], "hand over", "runs on through"),
        (
            [milled(*RELAY, (DIE, 6, 14), (SPARE_DIE, 14, 18), **WITH_DIE)],
            "hand over",
            "a tool stays to the end",
        ),
        ([milled((DAY, 6, 14), (LATE, 14, 19), end=19)], "duration", "must end at 18"),
        (
            [milled((DAY, 6, 15), (LATE, 15, 18), rules=Rules(at_break="never"))],
            "at a break",
            "stops at 14",
        ),
        (
            [HANDED_OVER, Step(Mode(M2, 2, ("mill",)), 13, 15, (LATE,))],
            "overlap",
            '"B" (13 to 15) and "A" (14 to 18) overlap on operator "Late"',
        ),
        (
            [
                milled(*RELAY, rules=Rules(transfer=Fraction(3, 4))),
                Step(Mode(M2, 12), 14, 26, more={"after": ("A",)}),
            ],
            "precedence",
            'the first pieces of "A" are done at 15',
        ),
        ([set_up()], "setter", 'needs operator "Op", but has nobody'),
        ([set_up((OP, 0, 1))], "setter", "is needed until 2, not until 1"),
        ([set_up((OP, 0, 5))], "setter", "is needed until 2, not until 5"),
        ([set_up((OP, 1, 2))], "setter", "has nobody from 0 to 1"),
        ([set_up((OP, 0, 2), mode=Mode(M1, 5, setters=("Op",)))], "setter", "but needs none"),
        (
            [set_up((OP, 0, 2), mode=Mode(M1, 5, ("Op",), (), 2, setters=("mill",)), crew=(OP,))],
            "setter",
            "must be another person",
        ),
        ([set_up((DAY, 5, 8), start=5, end=11, need="mill")], "calendar", "closed until 6"),
        ([set_up((OP, 0, 2)), tended(M2, 1, 4, 1)], "overlap", 'the setting of "A" (0 to 2)'),
        ([changed()], "changeover", 'needs operator "mill", but has nobody'),
        ([changed((DAY, 6, 8))], "changeover", "must end at 9, not at 8"),
        ([changed((DAY, 5, 9))], "changeover", 'begins at 5, when operator "Day" is closed'),
        ([changed((LATE, 13, 16))], "changeover", "must lie between 0 and 15"),
        ([changed((DAY, 6, 7), (DAY, 8, 10))], "changeover", "has nobody from 7 to 8"),
        ([changed((DAY, 11, 13), (LATE, 13, 14))], "changeover", "is still at work then"),
        ([changed((OP, 6, 9), machine=M1)], "changeover", "none by an operator is needed"),
        ([changed((OP, 6, 9)), tended(M1, 8, 9)], "attention", "is needed at 150% at 8"),
        ([changed((DAY, 6, 9), release=7)], "setup", "needs the parts, which are there at 7"),
        (
            [baked(4), baked(1, 6, 7, family="y"), baked(1, 6, 7, family="y", release=5)],
            "setup",
            "has 1 between the arrival of the parts at 5",
        ),
        ([tended(m, m, 4) for m in (M1, M2, M3)], "attention", '"C" (2 to 4) takes 50%'),
        ([tended(M1, 0, 4), tended(M2, 2, 2, 1)], "attention", "at 2"),
        ([baked(4)] * 3, "shared load", "they take 3 of a load capacity of 2"),
        ([baked(4), baked(4, family="y")], "shared load", "different setup families"),
        ([baked(4, family=None)] * 2, "shared load", "has no setup family, and so runs alone"),
        (
            [baked(4, 6, 10, (OP,)), baked(4, 6, 10, (DAY,))],
            "shared load",
            "do not have the same people",
        ),
        ([baked(4), baked(5)], "duration", "takes 5, the longest time in its load, on"),
        ([baked(4), baked(3, end=3)], "overlap", '"Oven", and are not one load'),
        (
            [Step(Mode(M1, 2), 0, 2, rules=Rules(transfer=Fraction(1, 2))), following(1, OVEN)],
            "precedence",
            'its predecessor "A" ends at 2',
        ),
        ([IMPATIENT, following(6)], "longest wait", "may wait at most 3, until 5"),
        (
            [tied(M2, 0), tied(M2, 1, "A"), tied(M1, 2, "B")],
            "same machine",
            '"C" runs on machine "M1", but must run on the same machine as "A"',
        ),
    ],
)
def test_a_broken_rule_is_named_with_its_cause(steps, rule, words):
    found = broken(*steps)
    assert any(one.startswith(f"{rule}: ") and words in one for one in found), found


def test_started_work_holds_its_people_only_during_its_duties():
    early, late = (Step(Mode(M2, 2, ("mill",)), at, at + 2, (LATE,)) for at in (12, 13))
    assert broken(HANDED_OVER, early, started=[0], now=7) == []
    [violation] = broken(HANDED_OVER, late, started=[0], now=7)
    assert violation.startswith("overlap")
    facts = {0: plan(HANDED_OVER).duties[0]}
    assert broken(milled(), late, started=[0], now=7, duties=facts) == [violation]


def test_started_work_is_not_judged_and_a_started_load_counts_once():
    assert broken(milled((DAY, 6, 9), (NIGHT, 11, 30)), started=[0], now=7) == []
    assert broken(*[tended(m, 0, 4) for m in (M1, M2, M3)], started=[0, 1, 2], now=1) == []
    load = [baked(4).but(mode=Mode(OVEN, 4, ("Op",), attention=0.5), crew=(OP,))] * 2
    assert broken(*load, tended(M1, 1, 3), started=[0, 1], now=1) == []
    assert len(broken(*load, tended(M1, 1, 3, 0.6), started=[0, 1], now=1)) == 1


def test_only_fixed_work_may_have_its_changeover_in_the_past():
    step = changed((OP, 0, 2), machine=LATHE, start=5)
    [violation] = broken(step, now=1)
    assert "must lie between 1 and 5" in violation
    assert broken(step, now=1, frozen={0: Pin(LATHE, 5)}) == []


def test_a_longest_wait_after_fixed_work_is_missed_but_breaks_no_rule():
    steps = IMPATIENT, following(6), following(5, M3)
    assert broken(*steps, started=[0], now=1) == []
    assert broken(*steps, frozen={0: Pin(M1, 0)}) == []
    assert missed_waits(plan(*steps)) == [MissedWait(before=0, after=1, deadline=5, start=6)]


def test_the_past_of_a_live_plant_may_have_swaps_and_missed_waits():
    swapped, waited = milled((DAY, 6, 14), (NIGHT, 14, 18)), IMPATIENT.but(start=14, end=16)
    needless = milled((OP, 6, 14), (LATE, 14, 18), crew=(OP,))
    for schedule in (plan(swapped), plan(needless), plan(waited, following(20))):
        assert misa.check(schedule.instance, replace(schedule, _now=14)) == []
        assert misa.check(schedule.instance, replace(schedule, _now=13)) != []


def test_a_started_step_binds_the_others_to_its_machine_if_they_can_use_it():
    assert len(broken(tied(M1, 0), tied(M2, 1, "A"), started=[0], now=1)) == 1
    assert broken(tied(M1, 0), tied(M2, 1, "A"), started=[0, 1], now=2) == []
    assert broken(tied(M1, 0), tied(M2, 1, "A", able=[M2]), started=[0], now=1) == []


def test_any_further_duty_is_a_violation():
    draw = random.Random(0)
    moments = [-(2**70), -1, *range(20), 2**70]
    for steps in VALID.values():
        valid = plan(*steps)
        for _ in range(12):
            duty = Duty(draw.randrange(6), *draw.choices(moments, k=2), draw.choice(TASKS))
            duties = [valid._duties(index) for index in range(len(steps))]
            duties[draw.randrange(len(steps))] += (duty,)
            assert misa.check(valid.instance, replace(valid, duties=tuple(duties))), duty
