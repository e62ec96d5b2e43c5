"""Among plans of equal objective, the default search prefers less setup and fewer moves."""

import pytest

import misa
from misa.floor.replanning.spare_capacity import is_roomy
from misa.model.residual import Residual
from misa.model.setups import Setup
from tests.support.edits import with_first_machine


def paint_shop(due):
    """Sixty orders, due in turn, in three colours that take turns too."""
    model = misa.Model()
    booth = model.add_machine("Booth")
    for index in range(60):
        order = model.add_product(f"P{index}", due=due(index))
        model.add_operation(model.add_job(order), {booth: 10}, family="RGB"[index % 3])
    instance = model.build()
    setups = tuple(Setup(a, b, 7) for a in "RGB" for b in "RGB" if a != b)
    return with_first_machine(instance, setups=setups)


def two_halls(due):
    """Each hall is quicker at every other step, by more than the trip takes."""
    model = misa.Model()
    shops = [model.add_shop(name) for name in "AB"]
    model.add_transport(*shops, 1)
    halls = [
        [model.add_machine(f"{s}{k}", shop=shop) for k in range(4)] for s, shop in enumerate(shops)
    ]
    for index in range(15):
        job = model.add_job(model.add_product(f"P{index}", due=due))
        for step in range(4):
            model.add_operation(job, {halls[step % 2][step]: 5, halls[1 - step % 2][step]: 9})
    return model.build()


def test_with_time_to_spare_each_colour_is_painted_in_one_run():
    result = misa.solve(paint_shop(lambda index: 5000 + index), iterations=200_000, threads=2)
    assert (result.objective, result.schedule.setup_time) == (0, 2 * 7)


def test_no_setup_is_saved_at_the_cost_of_a_late_order():
    result = misa.solve(paint_shop(lambda index: 20 * (index + 1)), iterations=200_000, threads=2)
    assert result.objective == 0
    assert 2 * 7 < result.schedule.setup_time < 59 * 7 / 2


def test_with_time_to_spare_no_part_changes_halls():
    instance = two_halls(due=5000)
    assert misa.solve(instance, algorithm="greedy").schedule.shop_moves > 15
    assert misa.solve(instance, iterations=200_000, threads=2).schedule.shop_moves == 0


@pytest.mark.parametrize(("due", "tidy"), [(5000, True), (80, False)])
def test_a_live_plant_is_tidy_where_it_has_time_to_spare_and_else_early(tmp_path, due, tidy):
    plant = misa.Plant.create(tmp_path / "plant.db", two_halls(due), respond_iterations=200_000)
    assert plant.status().total_tardiness == 0
    assert (plant.schedule().shop_moves == 0) == tidy


def test_a_few_orders_need_more_time_to_spare_than_many():
    def roomy(orders):
        """Each order has a machine to itself, and twice its time to spare."""
        model = misa.Model()
        for index in range(orders):
            job = model.add_job(model.add_product(f"P{index}", due=30))
            model.add_operation(job, {model.add_machine(f"M{index}"): 10})
        instance = model.build()
        return is_roomy(Residual.whole(instance), misa.solve(instance, algorithm="greedy").schedule)

    assert (roomy(5), roomy(40)) == (False, True)
