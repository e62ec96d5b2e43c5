import json

import pytest

from misa import InputError, Model
from misa.batch.first_digests import flat_forms
from misa.io.formats.json_instance import decode, encode
from tests.support.staffed_shop import staffed_model


def test_all_rules_read_back():
    model = staffed_model()
    model.add_way("turn", "Lathe", 2, per_batch=1, setter="milling", attention="1/3")
    text = encode(instance := model.build())
    assert decode(text, "shop.json") == instance
    assert encode(decode(text, "shop.json")) == text


@pytest.mark.parametrize("rule", [{}, {"operator": "Setter"}, {"needs_parts": True}])
def test_only_a_changeover_with_a_rule_is_new_to_readers_and_journals(rule):
    model = Model()
    model.add_operator("Setter")
    model.add_setup(model.add_machine("M"), "a", "b", 1, **rule)
    model.add_operation(model.add_job(model.add_product()), {"M": 1})
    instance = model.build()
    assert json.loads(encode(instance))["version"] == (3 if rule else 2)
    setups = [form["machines"][0][3] for form in flat_forms(instance, ())]
    assert setups == ([] if rule else [[("a", "b", 1)]])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"attention": 0.5', '"attention": 50', "such as 0.5 for 50%"),
        ('"load_capacity": 10', '"load_capacity": 0', "load capacity must be a number above 0"),
        ('"load_per_piece": 1.5', '"load_per_piece": 11', "one piece is a load of 11"),
        ('"operator": "Setter"', '"operator": "Seter"', 'Did you mean "Setter"'),
        ('"setter": "Setter"', '"setter": "Seter"', 'Did you mean "Setter"'),
        ('"same_machine_as": "turn"', '"same_machine_as": "bake B"', "none in common"),
    ],
)
def test_a_mistake_is_told_with_its_line(old, new, words):
    text = encode(staffed_model().build()).decode()
    line = text[: text.index(old)].count("\n") + 1
    with pytest.raises(InputError, match=f"shop.json, line {line}: .*{words}"):
        decode(text.replace(old, new), "shop.json")
