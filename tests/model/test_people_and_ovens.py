"""The builder and the validation, for the rules about people and ovens."""

from dataclasses import replace
from datetime import timedelta

import pytest

import misa
from misa import InputError, Model
from misa.model.errors import ModelError
from misa.model.limits import FULL_LOAD
from misa.model.link_validation import with_possible_waits
from misa.model.loads import load_of
from misa.model.order import StepProgress
from misa.model.setups import Setup
from tests.support.staffed_shop import staffed_model


def shop(**product):
    """Machines M and N in one shop, and Far five ticks away. Product P has job J."""
    model = Model()
    model.add_transport(model.add_shop("Here"), model.add_shop("There"), 5)
    for name, place in ("M", "Here"), ("N", "Here"), ("Far", "There"):
        model.add_machine(name, shop=place)
    model.add_machine("Small", shop="Here", load_capacity=10)
    model.add_machine("Large", shop="Here", load_capacity=30)
    model.add_shift(model.add_operator("Early", skills="work"), 0, 8, period=24)
    model.add_shift(model.add_operator("Late", skills="work"), 8, 16, period=24)
    model.add_job(model.add_product("P", **product), "J")
    return model


def refusal(make, *arguments, **changes):
    with pytest.raises(ModelError) as caught:
        make(*arguments, **changes)
    return caught.value.issue.field, str(caught.value)


def changed(instance, name, **changes):
    orders = tuple(
        order.with_each(lambda one: one.replace(**changes) if one.name == name else one)
        for order in instance.orders
    )
    return replace(instance, orders=orders)


def test_the_builder_states_each_rule():
    instance = staffed_model().build()
    mill, _, turn, bake, face = instance._operations
    assert instance.plant.machines[0].setups == (Setup("steel", "brass", 2, "Setter", True),)
    assert (mill.modes[0].attention, turn.modes[0].setters) == (0.5, ("Setter",))
    assert (turn.rules.longest_wait, face.same_machine_as) == (20, "turn")
    assert (mill.rules.hand_over, face.rules.hand_over) == (True, False)
    assert load_of(instance.plant, bake, bake.modes[0]).size == FULL_LOAD * 6 // 10
    assert len(instance._roster_rules) == 8


def test_a_lot_above_the_capacity_takes_several_loads():
    model = shop(quantity=12)
    (lot,) = model.lots(12)
    # The small oven holds 3 whole pieces of these, and the large one 10.
    model.add_operation("J", {"Small": 7, "Large": 7, "M": 7}, load_per_piece=3, family="F")
    model.add_operation("J", {"Small": lot.time(per_batch=7, per_piece=1)}, family="F")
    model.add_way("O2", "Large", 9)
    instance = model.build()
    first, second = instance._operations
    assert [mode.duration for mode in first.modes] == [28, 14, 7]
    assert [mode.duration for mode in second.modes] == [26, 9]
    assert [bool(load_of(instance.plant, second, mode)) for mode in second.modes] == [False, True]
    assert [mode.rate.time(31) for mode in second.modes] == [4 * 7 + 31, 2 * 9]


def test_a_job_has_its_own_pieces_and_rates_are_in_seconds():
    model = Model(start="2027-03-01")
    model.add_machine("M")
    job = model.add_job(model.add_product(quantity=5), pieces=10)
    model.add_operation(job, {"M": timedelta(minutes=25)}, per_batch=5)
    model.add_outside_step(job, 60)
    cut, plate = model.build()._operations
    assert (cut.size.pieces, cut.size.usage) == (10, 2)
    assert (cut.modes[0].rate.time(20), plate.modes[0].rate.time(20)) == (45 * 60, 3600)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"attention": 0}, "above 0 and at most 1"),
        ({"attention": 50}, 'such as 0.5, "50%"'),
        ({"attention": "101%"}, "above 0 and at most 1"),
        ({"load_per_piece": 0}, "load per piece .* above 0"),
        ({"longest_wait": -1}, "longest wait .* negative"),
        ({"setter": "Early"}, "give it a per_batch"),
        ({"same_machine_as": "nothing"}, "unknown operation"),
        ({"same_machine_as": "other"}, "its own job"),
    ],
)
def test_a_bad_argument_is_refused_and_leaves_the_model(arguments, words):
    model = shop()
    model.add_operation("J", {"M": 1})
    model.add_operation(model.add_job("P", "K"), {"M": 1}, name="other")
    before = model.build()
    with pytest.raises(InputError, match=words):
        model.add_operation("J", {"M": 1}, **arguments)
    assert model.build() == before


def test_loads_pieces_and_changeovers_are_stated_in_one_way():
    model = shop(quantity=12)
    with pytest.raises(InputError, match="Leave out the load_size"):
        model.add_operation("J", {"Small": model.lots(12)[0].time(per_batch=1, load_size=5)})
    with pytest.raises(InputError, match='give product "Q" a quantity'):
        model.add_job(model.add_product("Q"), pieces=3)
    with pytest.raises(InputError, match="one operator, not 2"):
        model.add_setup("M", "a", "b", 1, operator="Early; Late")
    with pytest.raises(InputError, match=r"load capacity .* above 0"):
        model.add_machine("Kiln", shop="Here", load_capacity=0)


@pytest.mark.parametrize(
    ("arguments", "field", "words"),
    [
        ({"setter": "Erly"}, "setters", 'Did you mean "Early"?'),
        ({"setter": "Early", "operator": "Early"}, "setters", "If its operator sets it too"),
        ({"setter": "Early", "operator": "Late"}, "setters", "never open at the same time"),
        ({"setter": ["work"] * 9}, "setters", "at most 8"),
        ({"setter": "Early", "at_break": "never"}, "at_break", "its time per batch is 9"),
        ({"operator": "work", "at_break": "never", "hand_over": False}, "at_break", "takes 12"),
    ],
)
def test_people_must_be_able_to_do_the_step(arguments, field, words):
    model = shop()
    model.add_operation("J", {"M": 12}, per_batch=9, **arguments)
    found, message = refusal(model.build)
    assert found == field
    assert words in message


def test_two_shifts_together_can_cover_a_step_that_never_pauses():
    model = shop()
    model.add_operation("J", {"M": 16}, operator="work", at_break="never")
    assert model.build()._roster_rules == ("hand-overs",)
    model.add_operation("J", {"M": 17}, operator="work", at_break="never")
    assert refusal(model.build)[0] == "at_break"


@pytest.mark.parametrize(("who", "words"), [("Lat", "unknown operator"), ("Late", "never open")])
def test_a_changeover_needs_an_operator_who_is_in(who, words):
    model = shop()
    model.add_operation("J", {"M": 1})
    model.add_shift("N", 0, 8, period=24)
    model.add_setup("N", "a", "b", 1, operator="work")
    model.add_setup("N", "b", "a", 1, operator=who)
    with pytest.raises(ModelError, match=f'from "b" to "a": .*{words}') as caught:
        model.build()
    assert (caught.value.issue.field, caught.value.index, caught.value.mode) == ("setups", 1, 1)


@pytest.mark.parametrize(("load", "words"), [(20, "Take this machine"), (31, "a larger machine")])
def test_one_piece_must_fit_each_oven(load, words):
    model = shop(quantity=2)
    model.add_operation("J", {"Large": 1, "Small": 1}, load_per_piece=load)
    field, message = refusal(model.build)
    assert field == "load_per_piece"
    assert words in message


def test_a_longest_wait_must_allow_for_the_wait_and_the_least_transport():
    def built(longest, machines, **more):
        model = shop()
        model.add_operation("J", {"M": 1}, name="mix", wait_after=2, longest_wait=longest)
        model.add_operation("J", dict.fromkeys(machines, 1), longest_wait=0, **more)
        return model.build()

    assert built(7, ["Far"])._roster_rules == built(2, ["Far", "N"])._roster_rules
    field, message = refusal(built, 6, ["Far"])
    assert field == "longest_wait"
    assert "plus the transport" in message
    assert "least 7" in message
    assert "shorter than the wait after it (2" in refusal(built, 1, ["N"])[1]


def test_a_longest_wait_is_raised_to_a_longer_transport():
    model = shop()
    model.add_operation("J", {"M": 1}, wait_after=2, longest_wait=7)
    model.add_operation("J", {"Far": 1}, longest_wait=0)
    instance = model.build()
    (order,) = instance.orders
    assert with_possible_waits(instance.plant, order) is order
    raised = with_possible_waits(replace(instance.plant, transport=((0, 6), (6, 0))), order)
    assert [one.rules.longest_wait for one in raised.operations] == [8, 0]


def test_a_longest_wait_does_not_reach_a_vendor():
    model = shop()
    model.add_operation("J", {"M": 1}, longest_wait=3)
    model.add_outside_step("J", 4, name="plate")
    assert '"plate", is an outside step' in refusal(model.build)[1]


def chain(*machines, **product):
    model = shop(**product)
    for number, own in enumerate(machines):
        partner = f"S{number - 1}" if number else None
        model.add_operation("J", dict.fromkeys(own, 1), name=f"S{number}", same_machine_as=partner)
    return model


def test_a_group_needs_one_machine_that_suits_all():
    # Each pair of neighbours has one, but the three have none.
    field, message = refusal(chain(["M"], ["M", "N"], ["N"]).build)
    assert field == "same_machine_as"
    assert message.startswith('operation "S2"')
    assert "output shop" in refusal(chain(["M", "Far"], ["N", "Far"], output_shop="Here").build)[1]
    model = chain(["M", "N"], ["N"])
    model.add_pin("S0", "M", 0)
    assert '"S0" is pinned to "M"' in refusal(model.build)[1]


def test_a_running_step_may_be_on_any_machine():
    instance = chain(["M", "N"], ["N"]).build()
    on_m = instance._operations[0].modes[:1]
    running = changed(instance, "S0", modes=on_m, progress=StepProgress("running", 0, 1))
    assert running._operations[0].machines == [0]
    assert refusal(changed, instance, "S0", modes=on_m)[0] == "same_machine_as"


@pytest.mark.parametrize(
    ("partner", "words"),
    [("S9", "unknown step"), ("S0", "itself"), ("other", 'of job "K"'), ("plate", "outside step")],
)
def test_the_same_machine_is_that_of_another_step_of_the_job(partner, words):
    model = chain(["M"])
    model.add_outside_step("J", 1, name="plate")
    model.add_operation(model.add_job("P", "K"), {"M": 1}, name="other")
    field, message = refusal(changed, model.build(), "S0", same_machine_as=partner)
    assert field == "same_machine_as"
    assert words in message


def test_the_remains_of_an_order_keep_to_one_machine():
    (order,) = chain(*[["M", "N"]] * 3).build().orders
    assert [one.same_machine_as for one in order.cut_to({"S0", "S2"}).operations] == [None, "S0"]
    assert [one.same_machine_as for one in order.cut_to({"S1", "S2"}).operations] == [None, "S1"]


def test_a_text_format_names_the_rule_that_it_would_lose(tmp_path):
    with pytest.raises(InputError, match="shared loads; longest waits; steps on the same machine"):
        misa.write(staffed_model().build(), tmp_path / "shop.fjs")
