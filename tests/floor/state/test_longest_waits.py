"""A longest wait is kept where that can be, and else shown."""

from tests.support.staffed_floors import operator, staffed, step, times


def glued(folder):
    return staffed(folder, ("A", 0, [step("Saw", 4, longest_wait=1), step("Mill 1", 3)]))


def test_a_wait_that_will_be_missed_is_shown_at_once(tmp_path):
    plant = glued(tmp_path)
    plant.start("A1", at=0)
    assert plant.down("Mill 1", at=1, until=9).notes == (
        '"A2" is planned to start at 9, later than 5, when the longest wait after "A1" is over',
    )
    assert plant.status().missed_waits == (("A", "A1", "A2", 5, 9, False),)
    assert plant.change("A", due=20, at=2).notes == ()
    plant.start("A2", at=9)
    assert times(plant) == {"A1": (0, 4), "A2": (9, 12)}
    assert plant.status().missed_waits == (("A", "A1", "A2", 5, 9, True),)


def test_a_blocked_order_misses_its_wait_until_the_machine_is_back(tmp_path):
    plant = glued(tmp_path)
    assert '"A2" is out of the plan, but has to start by 5' in plant.down("Mill 1", at=1).notes[0]
    plant.up("Mill 1", at=5)
    assert plant.status().missed_waits == ()


def test_dispatched_work_is_held_back_for_its_wait(tmp_path):
    plant = glued(tmp_path)
    assert [one.operation for one in plant.down("Mill 1", at=0, until=9).released] == ["A1"]
    assert (times(plant)["A2"], plant.status().missed_waits) == ((9, 12), ())


def test_a_wait_that_no_plan_keeps_refuses_no_report(tmp_path):
    people = [operator("Sawyer", "saw", (0, 8)), operator("Day", shift=(0, 8))]
    people.append(operator("Night", shift=(12, 20)))
    steps = [step("Saw", 4, "saw", longest_wait=1, release=2), step("Mill 1", 1, "mill")]
    plant = staffed(tmp_path, ("A", 0, steps), people=people)
    assert "when the longest wait" in plant.down("Day", at=0).notes[0]
    assert times(plant)["A2"] == (12, 13)
    plant.up("Day", at=1)
    assert plant.status().missed_waits == ()
