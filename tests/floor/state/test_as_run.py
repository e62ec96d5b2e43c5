from fractions import Fraction

import misa
from misa.floor.replanning.problem import schedule_of
from misa.floor.state.floor import Stage
from misa.model.instance import Instance
from misa.model.order import Rules
from tests.support.floors import chains, floor_of


def test_finished_work_has_the_duration_that_it_took_and_no_further_rule():
    floor = floor_of(chains(("A", 0, 9, [{0: 4, 1: 5}])), 9, A1=(0, 0, 7, Stage.FINISHED))
    instance = schedule_of(floor).instance
    assert (instance.operations[0].alternatives, instance.steps) == (((0, 7), (1, 5)), ())


def test_a_step_that_waited_for_its_pieces_passes_the_checker():
    """A1 lost 20 ticks. A2 needs 2 ticks for the last fifth, whatever it has waited."""
    plain = chains(("A", 0, 99, [{0: 10}, {1: 10}]))
    first, second = plain.orders[0].operations
    overlapping = first.replace(rules=Rules(transfer=Fraction(1, 5))), second
    instance = Instance(plain.plant, (plain.orders[0].replace(operations=overlapping),))
    floor = floor_of(instance, 40, A1=(0, 0, 10, Stage.FINISHED), A2=(1, 2, 32, Stage.FINISHED))
    floor.outages[0, 5] = 25
    floor.work["A1"] = floor.work["A1"]._replace(end=30)
    schedule = schedule_of(floor)
    assert misa.check(schedule.instance, schedule) == []
