from statistics import fmean

import pytest

import misa
from misa.cli.main import main
from misa.generator import generate, generate_book
from tests.support.batches import plant_file, run_json

QUICK = ("--iterations", "5", "--threads", "1")


@pytest.fixture
def file(tmp_path):
    return plant_file(tmp_path / "plant.json", operations=12)


def test_both_floors_are_told_with_their_means_and_repeat(file, capsys):
    command = ("simulate", file, "--spread", "30%", "--floors", 2, *QUICK)
    code, told, _ = run_json(capsys, *command)
    assert (code, told["replan"], told["day"]) == (0, "daily", 24)
    assert told["objective"] == told["floors"][0]["objective"]
    assert told["mean_objective"] == fmean(floor["objective"] for floor in told["floors"])
    assert told["live_rule"]["objective"] == fmean(floor["live_rule"] for floor in told["floors"])
    assert run_json(capsys, *command)[1]["floors"] == told["floors"]


def test_the_live_rule_is_left_out_by_the_name_of_the_rule(tmp_path, capsys):
    book = generate_book(orders=3, overlap=True, seed=1)
    misa.write(book, file := tmp_path / "book.json")
    assert main(["simulate", str(file), "--spread", "0.2", "--replan", "never", *QUICK]) == 0
    printed = capsys.readouterr()
    assert "cannot run overlapping lots" in printed.err
    assert "Lists, never replanned" in printed.out
    assert "fitted live rule" not in printed.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--replan dayly", '"daily"'),
        ("--spread 30% --uncertainty 0.2", "--uncertainty is for a replay"),
        ("--spread 30% --floors 0", "1 or more"),
        ("--spread 30% --day 0", "at least one tick"),
        ("--floors 3", "--floors needs --spread"),
    ],
)
def test_options_that_do_not_fit_are_refused(file, capsys, words, message):
    assert main(["simulate", str(file), *words.split()]) == 2
    assert message in capsys.readouterr().err


def test_a_replay_plans_on_exact_times():
    exact = generate(operations=30, shops=2, load=3, tightness=1)
    one, other = (
        misa.simulate(instance, respond_iterations=20, threads=1).result.schedule
        for instance in (exact, exact._with_spread(0.5))
    )
    assert list(one) == list(other)
