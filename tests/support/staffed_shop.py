"""A small shop with every rule for people and ovens, and a plan of it that was worked out."""

from datetime import timedelta

from misa import Duty, Model, Schedule


def staffed_model():
    """Ticks are hours. The early shift is 6 to 14, and the late one 14 to 22."""
    model = Model(start="2027-03-01", tick=timedelta(hours=1))
    model.add_machine("Mill", initial_family="steel")
    model.add_machine("Lathe")
    model.add_machine("Oven", load_capacity=10)
    model.add_shift(model.add_operator("Early", skills="milling"), "06:00", "14:00")
    model.add_shift(model.add_operator("Late", skills="milling"), "14:00", "22:00")
    model.add_operator("Setter")
    model.add_setup("Mill", "steel", "brass", 2, operator="Setter", needs_parts=True)
    a, b = (model.add_job(model.add_product(name, quantity=4), "J") for name in "AB")
    model.add_operation(
        a, {"Mill": 12}, name="mill", family="brass", operator="milling", attention="50%"
    )
    model.add_operation(a, {"Oven": 3}, name="bake A", family="anneal")
    model.add_operation(b, {"Lathe": 3}, name="turn", per_batch=1, setter="Setter", longest_wait=20)
    model.add_operation(b, {"Oven": 2}, name="bake B", family="anneal", load_per_piece=1.5)
    model.add_operation(
        b, {"Lathe": 1, "Mill": 1}, name="face", same_machine_as="turn", hand_over=False
    )
    return model


def staffed_plan():
    early, late, setter = range(3)
    milling = Duty(setter, 4, 6, "changeover"), Duty(early, 6, 14), Duty(late, 14, 18)
    return Schedule(
        staffed_model().build(),
        (0, 2, 1, 2, 1),
        (6, 18, 0, 18, 21),
        (18, 21, 3, 21, 22),
        ((early,), (), (), (), ()),
        (milling, (), (Duty(setter, 0, 1, "set"),), (), ()),
    )
