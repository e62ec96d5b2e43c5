from misa.floor.state import windows
from misa.floor.state.floor import Stage
from tests.support.floors import floor_of, one_machine


def line():
    """Without a clock the windows are 5 and 12 ticks long."""
    instance = one_machine(("A", 0, 99, [4, 4, 10, 4]))
    return floor_of(instance, A1=(0, 0, 4), A2=(0, 4, 8), A3=(0, 8, 18), A4=(0, 18, 22))


def test_work_is_classed_by_the_window_in_which_it_starts():
    assert windows.classify(line()) == ({"A1", "A2"}, {"A3"}, {"A4"})


def test_work_whose_start_has_passed_is_presumed_to_have_begun():
    floor = line()
    windows.advance(floor, 4)
    windows.dispatch(floor)
    stages = [work.stage for work in floor.work.values()]
    assert stages == [Stage.PRESUMED, Stage.DISPATCHED, Stage.DISPATCHED, Stage.PLANNED]
