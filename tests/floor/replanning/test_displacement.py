"""A new queue displaces the work that is in its way, where a right shift would move all."""

from tests.support.floors import chains, create


def test_a_delay_is_not_passed_down_a_busy_machine_while_all_stays_on_time(tmp_path):
    """A2 heads twelve more operations on M1. The swap makes it 2 late, so it goes behind them."""
    others = [(f"N{number}-", 2, 40, [{1: 2}]) for number in range(12)]
    book = chains(("A", 0, 4, [{0: 2}, {1: 2}]), ("B", 0, 40, [{0: 2}]), *others)
    plant = create(tmp_path, book, respond_iterations=200, w1=0, w2=0)
    plant.change("A", due=40)
    update = plant.queue("M0", ["B1", "A1"])
    assert {move.operation: move.start for move in update.moved} == {"B1": 0, "A1": 2, "A2": 28}
    assert update.late_orders == 0
