"""Who works on an operation when comes back from the file, as of every event."""

from dataclasses import replace

import pytest

import misa
from misa.floor.state.floor import Prior, Work
from misa.model.duties import Duty
from misa.model.master_data import Resource
from tests.support.floors import create, one_machine, whole_floor
from tests.support.plant_files import altered, save, value_of

SET = Work(0, 10, 20, crew=(0,), duties=(Duty(2, 4, 7, "changeover"), Duty(2, 10, 12, "set")))
SLIPPED = Work(0, 13, 23, crew=(0,), duties=(Duty(2, 7, 10, "changeover"), Duty(2, 13, 15, "set")))
HANDED_OVER = Work(0, 13, 23, crew=(0,), duties=(Duty(0, 13, 16), Duty(1, 16, 23)))
HANDED_OVER_LATER = HANDED_OVER._replace(duties=(Duty(0, 13, 17), Duty(1, 17, 23)))


def plant_with(tmp_path, *works):
    """Each work is the next event's, for the plant's one operation. Gives its name too."""
    instance = one_machine(("A", 0, 9, [10]))
    people = tuple(Resource(name, "operator") for name in ("Early", "Late", "Setter"))
    plant = create(tmp_path, replace(instance, plant=replace(instance.plant, resources=people)))
    (name,) = whole_floor(plant).work
    for work in works:
        before = whole_floor(plant)
        after = replace(before, work={name: work} if work else {})
        save(plant, before, replace(after, priors={name: Prior(name, work)}))
    return plant, name


def test_each_event_has_its_own_duties(tmp_path):
    plain = Work(0, 13, 23, crew=(0,))
    works = [SET, SLIPPED, HANDED_OVER, HANDED_OVER_LATER, None, SET, plain, HANDED_OVER]
    plant, name = plant_with(tmp_path, *works)
    floors = [whole_floor(plant, event) for event in range(2, 2 + len(works))]
    assert [floor.work.get(name) for floor in floors] == works
    assert [floor.priors[name].work for floor in floors] == works
    assert whole_floor(plant, 1).work[name].duties == ()


def test_duties_that_slip_with_their_work_are_not_stored_again(tmp_path):
    packs = []
    for folder, works in (
        ("with", [SET, SLIPPED]),
        ("without", [SET._replace(duties=()), SLIPPED._replace(duties=())]),
    ):
        (tmp_path / folder).mkdir()
        plant_with(tmp_path / folder, *works)
        query = "SELECT differences FROM moves WHERE event = 3"
        packs.append(value_of(tmp_path / folder / "plant.db", query))
    assert packs[0] == packs[1]


@pytest.mark.parametrize("duties", ["[9,0,1,2]", "[0,0,1,3]", "[0,0,1]", "{}"])
def test_duties_that_make_no_sense_are_damage(tmp_path, duties):
    plant_with(tmp_path, SET)
    path = altered(tmp_path / "plant.db", f"UPDATE operations SET duties = '{duties}'")
    with pytest.raises(misa.InputError) as caught:
        misa.Plant(path).status()
    assert caught.value.issue.code == "damaged-file"


def test_duties_of_another_moment_do_not_fit_the_tally(tmp_path):
    plant_with(tmp_path, HANDED_OVER)
    query = "SELECT total FROM tallies WHERE name = 'operations'"
    before = value_of(tmp_path / "plant.db", query)
    (other := tmp_path / "other").mkdir()
    plant_with(other, HANDED_OVER_LATER)
    assert value_of(other / "plant.db", query) != before
