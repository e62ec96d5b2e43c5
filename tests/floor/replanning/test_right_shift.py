"""Which work slips, which is released and which leaves the plan."""

from misa.floor.replanning.right_shift import delay_the_future
from misa.floor.state.floor import Stage, Work
from tests.support.floors import chains, floor_of, one_machine


def test_dispatched_work_that_must_slip_is_released():
    instance = one_machine(("A", 0, None, [2]), ("B", 0, None, [2]), ("C", 0, None, [2]))
    floor = floor_of(
        instance,
        now=1,
        A1=(0, 0, 3, Stage.STARTED),
        B1=(0, 2, 4, Stage.DISPATCHED),
        C1=(0, 5, 7, Stage.DISPATCHED),
    )
    assert delay_the_future(floor) == [("B1", "it cannot start at 2")]
    assert floor.work["B1"] == Work(0, 3, 5, Stage.PLANNED)
    assert floor.work["C1"] == Work(0, 5, 7, Stage.DISPATCHED)


def test_work_that_loses_its_machine_leaves_the_plan_with_its_successors():
    instance = chains(("A", 0, None, [{0: 2, 1: 2}, {1: 2}]), ("B", 0, None, [{1: 1}]))
    floor = floor_of(instance, A1=(0, 0, 2, Stage.DISPATCHED), A2=(1, 2, 4), B1=(1, 4, 5))
    floor.outages[0, 0] = None
    assert delay_the_future(floor) == [("A1", "its machine is down")]
    assert floor.work == {"B1": Work(1, 4, 5)}


def test_late_material_does_not_hold_up_the_work_behind_it():
    floor = floor_of(
        one_machine(("A", 0, None, [2]), ("B", 0, None, [2])), A1=(0, 0, 2), B1=(0, 2, 4)
    )
    floor.orders["A"] = floor.orders["A"].with_each(lambda one: one.replace(release=50))
    delay_the_future(floor)
    assert floor.work["B1"] == Work(0, 2, 4)
