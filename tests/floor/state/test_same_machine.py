"""Steps stay on the same machine, whatever is reported."""

import pytest

import misa
from tests.support.staffed_floors import checked, staffed, step


def twice(folder):
    steps = [step("Mill", 4), step("Saw", 2), step("Mill", 4, same="A1")]
    return staffed(folder, ("A", 0, steps), w1=20)


def machines(plant):
    return {row.operation: row.machine for row in checked(plant) if row.machine != "Saw"}


@pytest.mark.parametrize("machine", ["Mill 1", "Mill 2"])
def test_the_later_step_follows_a_report_and_waits_for_that_machine(tmp_path, machine):
    plant = twice(tmp_path)
    plant.finish("A1", machine=machine, at=4)
    assert machines(plant) == {"A1": machine, "A3": machine}
    assert plant.down(machine, at=5).blocked[0].reason == (
        f'"A3" must run on the same machine as "A1", and waits for "{machine}" to be back'
    )
    plant.up(machine, at=20)
    assert machines(plant) == {"A1": machine, "A3": machine}


def test_a_report_on_another_machine_is_a_fact(tmp_path):
    plant = twice(tmp_path)
    plant.start("A1", machine="Mill 1", at=0)
    plant.start("A3", machine="Mill 2", at=6)
    assert machines(plant) == {"A1": "Mill 1", "A3": "Mill 2"}


@pytest.mark.parametrize("machine", ["Mill 1", "Mill 2"])
def test_a_pin_takes_the_group_along_or_is_refused(tmp_path, machine):
    plant = twice(tmp_path)
    plant.pin("A3", machine=machine, start=9)
    assert machines(plant) == {"A1": machine, "A3": machine}
    (other,) = {"Mill 1", "Mill 2"} - {machine}
    with pytest.raises(
        misa.InputError, match=f'same machine as "A3", which is pinned on "{machine}"'
    ):
        plant.pin("A1", machine=other)


def test_each_lot_of_a_split_job_keeps_to_a_machine_of_its_own(tmp_path):
    plant = twice(tmp_path)
    plant.split("A")
    links = {one.name: one.same_machine_as for one in checked(plant).instance.orders[0].operations}
    assert (links["A3"], links["A3 (lot 2)"], links["A1 (lot 2)"]) == ("A1", "A1 (lot 2)", None)


def test_both_lots_return_to_the_machine_of_a_step_that_has_begun(tmp_path):
    plant = twice(tmp_path)
    plant.start("A1", machine="Mill 2", at=0)
    plant.split("A")
    assert machines(plant) == dict.fromkeys(["A1", "A3", "A3 (lot 2)"], "Mill 2")
