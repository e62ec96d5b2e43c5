"""Batches and comparisons of plants with the rules of a real shop."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import pytest

import misa
from misa.batch.digests import Digests
from misa.batch.search import Search
from misa.io.instances import Read
from misa.model.calendar import Calendar
from misa.model.instance import Export
from misa.model.order import Rules
from tests.io.formats.json_instance.test_json_rules import door
from tests.support.batches import csv_rows, plant_file, run_json
from tests.support.samples import with_machine, with_operation
from tests.support.shops import RULES, random_shop


def test_every_rule_counts_in_the_digest_of_a_run():
    instance = door()
    *resources, die = instance.resources
    instances = [
        instance,
        instance._with_plant(timing="early"),
        instance._with_plant(buffer=3),
        with_machine(instance, "Press", calendar=replace(instance.machines[0].calendar, extra=())),
        instance._with_plant(
            resources=(*resources, replace(die, calendar=Calendar(extra=((1, 2),))))
        ),
        with_operation(instance, "press", rules=Rules(transfer=Fraction(1, 5))),
        with_operation(instance, "press", rules=Rules(1, transfer=Fraction(1, 4))),
        with_machine(instance, "(wait)", vendor=False),
    ]
    runs = [(one, Search()) for one in instances]
    runs += [(instance, Search(timing="early")), (instance, Search(buffer=0))]
    known = [digest for one, search in runs for digest in set(Digests(Read(one)).known(search))]
    assert len(set(known)) == len(known)
    remapped = replace(door(), export=Export(map="# a comment"))
    assert Digests(Read(remapped)).of(Search()) == Digests(Read(instance)).of(Search())


def test_a_batch_writes_the_crews_and_resumes_with_its_timing(tmp_path, capsys):
    instance = random_shop(3, 12, RULES)
    misa.write(instance, file := tmp_path / "shop.json")
    command = "batch", file, "-o", tmp_path / "plans", "--iterations", 5, "--workers", 1
    late = "--timing", "late", "--buffer", 1
    for options, skipped in (((), 0), (late, 0), (late, 1)):
        code, told, _ = run_json(capsys, *command, *options)
        assert (code, told["skipped"]) == (0, skipped)
    plan = misa.read_schedule(instance, tmp_path / "plans/shop.schedule.csv")
    alone = misa.solve(instance, iterations=5, threads=1, timing="late", buffer=1).schedule
    assert (plan.starts, plan.resources) == (alone.starts, alone.resources)
    assert any(plan.resources)


@pytest.mark.parametrize("options", [{}, {"timing": "late", "buffer": 2}])
def test_many_results_have_their_crews_and_timing(options):
    instance, options = random_shop(3, 12, RULES), {"iterations": 5, "threads": 1, **options}
    with ThreadPoolExecutor(1) as executor:
        (result,) = misa.solve_many(instance, executor=executor, **options)
    assert result.schedule == misa.solve(instance, **options).schedule


def test_a_bad_timing_is_raised_once():
    with pytest.raises(misa.InputError, match="early or late"):
        misa.solve_many([door()], timing="lazy")


def test_compare_leaves_out_a_default_algorithm_but_not_one_that_is_asked_for(tmp_path, capsys):
    misa.write(random_shop(3, 12, RULES), file := tmp_path / "shop.json")
    quick = "--iterations", 1, "--runs", 1, "--workers", 1, "-o", tmp_path / "runs.csv"
    plain = plant_file(tmp_path / "plain.json", operations=8)
    code, _, messages = run_json(capsys, "compare", file, plain, *quick)
    assert code == 0
    assert "shop.json: paper and ega are left out, as they cannot plan with operators" in messages
    algorithms = [row["algorithm"] for row in csv_rows(tmp_path / "runs.csv")]
    assert algorithms == ["misa", "greedy", "misa", "paper", "ega", "greedy"]
    code, told, messages = run_json(capsys, "compare", file, *quick, "--algorithms", "misa,ega")
    assert (code, told["skipped"], told["failed"]) == (2, 1, 1)
    assert '"ega" cannot plan with operators' in messages
