from fractions import Fraction

from misa.floor.state.floor import Stage
from misa.floor.state.order_editor import OrderEditor, free_name
from misa.model.instance import Instance
from misa.model.modes import Mode, Rate
from misa.model.order import Operation, Order, Rules, Size
from tests.support.floors import floor_of, one_machine


def ten_shafts(now=0, **work):
    """Each step takes 5 per batch and 2 per piece. Turning hands over two pieces at a time."""
    modes = (Mode(0, 25, rate=Rate(5, 2)),)
    turn = Operation("turn", "shaft", modes, size=Size(10, "shaft", "10"), texts=(("NC", "7"),))
    mill = Operation("mill", "shaft", modes, ("turn",), size=Size(10, "shaft", "20"))
    order = Order("A", (turn.replace(rules=Rules(transfer=Fraction(1, 5))), mill), quantity=10)
    floor = floor_of(Instance(one_machine().plant, (order,)), now, **work)
    return floor, OrderEditor(floor, floor.orders["A"])


def test_more_pieces_add_their_time_and_keep_the_transfer_quantity():
    floor, editor = ten_shafts()
    editor.resize("turn", 16)
    editor.save()
    turn = floor.orders["A"].by_name["turn"]
    assert (turn.size.pieces, turn.duration_on(0), turn.rules.transfer) == (16, 37, Fraction(1, 8))


def test_running_work_ends_as_much_earlier_as_it_shrinks_but_not_before_now():
    for pieces, end in ((8, 21), (1, 12)):
        floor, editor = ten_shafts(12, turn=(0, 0, 25, Stage.STARTED))
        editor.resize("turn", pieces)
        assert floor.work["turn"].end == end


def test_a_copy_takes_its_own_time_per_batch_and_the_texts_of_its_original():
    floor, editor = ten_shafts()
    name = editor.copy("turn", 3, "extra", after=())
    editor.wait_for("mill", [name])
    editor.save()
    order = floor.orders["A"]
    assert list(order.by_name) == ["turn", "turn (extra 1)", "mill"]
    assert (order.by_name[name].duration_on(0), order.by_name[name].texts) == (11, (("NC", "7"),))
    assert order.by_name["mill"].after == ("turn", name)


def test_the_successor_of_a_dropped_step_waits_for_its_predecessor():
    floor = floor_of(one_machine(("A", 0, 9, [1, 2, 3])), A2=(0, 1, 3))
    editor = OrderEditor(floor, floor.orders["A"])
    editor.drop("A2")
    editor.save()
    assert [(one.name, one.after) for one in floor.orders["A"].operations] == [
        ("A1", ()),
        ("A3", ("A1",)),
    ]
    assert floor.work == {}


def test_an_order_without_a_quantity_is_saved_without_one():
    floor = floor_of(one_machine(("A", 0, 9, [8])))
    editor = OrderEditor(floor, floor.orders["A"])
    editor.resize("A1", 0.25)
    editor.save()
    assert floor.orders["A"].operations == (Operation("A1", "J", (Mode(0, 2),)),)


def test_a_further_lot_of_a_lot_takes_the_next_free_number():
    assert free_name("turn (lot 2)", "lot", {"turn", "turn (lot 2)"}) == "turn (lot 3)"
