"""Spreads in the builder, in JSON and on the command line."""

import json
from dataclasses import replace

import pytest

from misa import InputError, Model, read, write
from misa.cli.main import main
from misa.model.spread import straying


def shop(spread="20%"):
    model = Model(spread=spread)
    model.add_machine("Saw", spread=0.5)
    model.add_machine("Mill")
    job = model.add_job(model.add_product())
    model.add_operation(job, {"Saw": 5}, spread=0)
    model.add_operation(job, {"Saw": 5})
    model.add_operation(job, {"Mill": 5})
    model.add_outside_step(job, 9, spread="1.5")
    return model.build()


def spreads(instance):
    return [straying(instance.plant, one, one.modes[0].machine) for one in instance._operations]


def with_ratios(instance, ratios):
    first, *others = instance.plant.machines
    return instance._with_plant(machines=(first._replace(ratios=ratios), *others))


def test_the_most_specific_spread_holds():
    assert spreads(shop()) == [0, 0.5, 0.2, 1.5]


def test_another_spread_replaces_that_of_the_plant_and_0_replaces_all():
    assert spreads(shop()._with_spread("70%")) == [0, 0.5, 0.7, 1.5]
    assert spreads(with_ratios(shop(), (1.0, 2.0))._with_spread(0)) == [0, 0, 0, 0]


@pytest.mark.parametrize("spread", [-0.1, 2.01, "201%", "30", "nan", "wide", True, None])
def test_a_spread_out_of_range_is_refused(spread):
    with pytest.raises(InputError, match="from 0 to 200%"):
        Model(spread=spread)


def test_an_instance_checks_its_spread():
    with pytest.raises(InputError, match="from 0 to 200%"):
        replace(shop(), plant=replace(shop().plant, spread=-1))


@pytest.mark.parametrize("ratios", [(1, 2, 3), (2, 1), (-1, 1), (1, float("inf"))])
def test_ratios_are_checked(ratios):
    with pytest.raises(InputError, match=r'machine "Saw".*ratios'):
        with_ratios(shop(), ratios)


def test_json_keeps_spreads_and_ratios(tmp_path):
    instance = with_ratios(shop(), (0.5, 1.75))
    write(instance, path := tmp_path / "shop.json")
    assert read(path) == instance
    assert json.loads(path.read_text())["version"] == 3
    path.write_text(path.read_text().replace('"spread": 0.2', '"spread": 30'))
    with pytest.raises(InputError, match=r"line 4.*such as 0.3 for 30%"):
        read(path)


def test_commands_take_a_spread_and_text_formats_drop_it_with_a_note(tmp_path, capsys):
    made, text = str(tmp_path / "made.json"), str(tmp_path / "made.txt")
    assert main(["generate", made, "--operations", "20", "--spread", "25%"]) == 0
    assert read(made).spread == 0.25
    assert main(["convert", made, text]) == 0
    assert "the spread is left out" in capsys.readouterr().err
    assert read(text).spread == 0
    assert main(["solve", made, "--spread", "3"]) == 2
    assert "from 0 to 200%" in capsys.readouterr().err
