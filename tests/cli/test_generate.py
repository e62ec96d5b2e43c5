import pytest

import misa
from misa.cli.main import main
from misa.generator import generate


def test_the_file_holds_the_plant_of_the_options(tmp_path):
    options = "--operations 60 --shops 3 --machines 7 --depth 2 --branching 4 --flexibility 0.5"
    options += " --load 0.9 --tightness 0.6 --shifts --setups --seed 5"
    assert main(["generate", "-o", str(tmp_path / "plant.json"), *options.split()]) == 0
    assert misa.read(tmp_path / "plant.json") == generate(
        operations=60,
        shops=3,
        machines=7,
        depth=2,
        branching=4,
        flexibility=0.5,
        load=0.9,
        tightness=0.6,
        shifts=True,
        setups=True,
        seed=5,
    )


@pytest.mark.parametrize("name", ["plant.txt", "plant.xlsx"])
def test_other_formats_can_hold_a_plant(tmp_path, name):
    assert main(["generate", str(tmp_path / name), "--operations", "50"]) == 0
    assert len(misa.read(tmp_path / name).operations) == 50


def test_a_file_must_be_named():
    assert main(["generate"]) == 2
