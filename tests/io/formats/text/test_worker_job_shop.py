import random

import pytest

import misa
from misa.model.modes import Mode
from tests.support.data import public
from tests.support.samples import run, saved

# Job 1: on M1, 3 with W1 or 5 with W2; then on M2, 2 with W2. Job 2: 4 on M2 or 9 on M1, with W1.
# With W1 on both jobs, 7 is the least; with W2 on job 1, it takes 5 + 2 as well.
TEXT = "2 2 2\n2 1 1 2 1 3 2 5 1 2 1 2 2\n1 2 2 1 1 4 1 1 1 9\n"
DIALECTS = {
    "plain": TEXT,
    "from 0": "2 2 2\n2 1 0 2 0 3 1 5 1 1 1 1 2\n1 2 1 1 0 4 0 1 0 9\n",
    "as published": TEXT.replace("\n", " \r\n").rstrip(),
    "wrapped": "# two jobs\n2 2 2\n2\n1 1 2 1 3 2 5\n1 2 1 2 2\n1\n2 2 1 1 4 1 1 1 9\n",
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_each_pair_of_machine_and_worker_is_a_way(tmp_path, dialect, caplog):
    instance = misa.read(saved(tmp_path, DIALECTS[dialect]))
    assert [step.ways for step in instance.steps] == [
        (Mode(0, 3, ("W1",)), Mode(0, 5, ("W2",))),
        (Mode(1, 2, ("W2",)),),
        (Mode(1, 4, ("W1",)), Mode(0, 9, ("W1",))),
    ]
    assert [(one.name, one.predecessors) for one in instance.operations] == [
        ("O1", ()),
        ("O2", (0,)),
        ("O3", ()),
    ]
    assert [one.name for one in (*instance.machines, *instance.resources)] == [
        "M1",
        "M2",
        "W1",
        "W2",
    ]
    assert caplog.text == ""


def test_solve_minimises_the_makespan_and_check_reads_the_workers(tmp_path, capsys):
    file, plan = saved(tmp_path, TEXT), tmp_path / "plan.csv"
    solved = run(capsys, "solve", file, "--iterations", 20, "--threads", 1, "-o", plan, "--json")
    assert '"objective": 7' in solved.out
    assert '"objective_name": "makespan"' in solved.out
    header, _, second, third = plan.read_text().splitlines()
    assert [line.split(",")[-1] for line in (header, second, third)] == ["resources", "W2", "W1"]
    assert run(capsys, "check", file, plan).code == 0


@pytest.mark.parametrize("number", range(1, 11))
def test_a_published_file_has_its_numbers_in_their_order(number, tmp_path):
    path = public(f"operators/mk{number:02}-workers.fjs")
    misa.write(misa.read(path), tmp_path / "copy.fjs")
    assert (tmp_path / "copy.fjs").read_text().split() == path.read_text().split()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 1 9", "1 3 9", "line 3: unknown worker 3"),
        ("4 1 1 1 9", "4 3 1 1 9", "line 3: unknown machine 3"),
        (" 1 9\n", " 1\n", "line 3: the job ends in operation 1 of its 1"),
        (" 1 9\n", " 1 9 9\n", "line 3: more numbers follow"),
        ("1 1 1 9", "1 0", "line 3: .*has no worker for machine 1"),
        ("1 3 2 5", "1 3 1 5", "line 2: .*two durations for worker 1 on machine 1"),
        ("2 2 2\n2", "3 2 2\n2", "line 3: the file ends after 2 of the 3 jobs"),
        ("2 2 2\n2", "2 2 999999999\n2", "line 1: more than the limit"),
    ],
)
def test_damage_is_reported_in_this_format(tmp_path, old, new, message):
    with pytest.raises(misa.InputError, match=rf"plant\.txt, {message}.*with workers"):
        misa.read(saved(tmp_path, TEXT.replace(old, new)))


def test_a_file_that_fits_both_is_a_flexible_job_shop_with_a_warning(tmp_path, caplog):
    path = saved(tmp_path, "1 5 3\n2 1 1 1 3 5 1 2 1 1 4\n")
    assert misa.read(path).operations[1].alternatives == ((4, 1), (1, 1), (0, 4))
    assert "give format='workers'" in caplog.text
    assert misa.read(path, format="workers").steps[1].ways == (Mode(1, 4, ("W1",)),)


def test_no_flexible_job_shop_gains_workers_though_a_number_is_lost_or_added(tmp_path):
    draw = random.Random(1)
    for _ in range(150):
        jobs = []
        for _ in range(draw.randint(2, 4)):
            job = [draw.randint(1, 3)]
            for _ in range(job[0]):
                machines = draw.sample(range(1, 4), draw.randint(1, 2))
                job += len(machines), *(n for m in machines for n in (m, draw.randint(1, 3)))
            jobs.append(job)
        at = draw.randrange(len(jobs[0]))
        jobs[0][at : at + draw.randint(0, 1)] = draw.choice(([], [1], [1, 1]))
        text = "\n".join(" ".join(map(str, row)) for row in ([len(jobs), 3, 3], *jobs))
        try:
            resources = misa.read(saved(tmp_path, text)).resources
        except misa.InputError:
            continue
        assert resources == (), text


def shop(change):
    """What the format holds, with its names, and then one thing more."""
    model = misa.Model()
    model.add_machine("M1")
    model.add_operator("W1")
    model.add_operation(model.add_job(model.add_product()), {"M1": 4}, operator="W1")
    change(model)
    return model.build()


@pytest.mark.parametrize("name", ["shop.txt", "shop.fjs"])
@pytest.mark.parametrize(
    ("change", "loss"),
    [
        (lambda m: m.add_tool("Die"), "tools"),
        (lambda m: m.add_operator("W2", skills="welding"), "skills"),
        (lambda m: m.add_operator("Welder"), "the names and needs"),
        (lambda m: m.add_machine("M2", places=2), "the names and needs"),
        (lambda m: m.add_way("O1", "M1", 4), "the names and needs"),
        (lambda m: m.add_operation("J1", {"M1": 1}), "the names and needs"),
        (lambda m: m.add_way("O1", "M1", 5, operator=["W1", m.add_operator("W2")]), "needs"),
        (lambda m: m.add_shift("W1", 0, 8, period=24), "shifts"),
        (lambda m: m.add_downtime("W1", 0, 8), "downtime"),
        (lambda m: m.add_extra_shift("M1", 0, 8), "extra shifts"),
        (lambda m: m.add_outside_step("J1", 5), "outside steps"),
        (lambda m: m.add_operation("J1", {"M1": 1}, operator="W1", wait_after=1), "waits after"),
        (lambda m: m.add_operation("J1", {"M1": 1}, operator="W1", transfer=0.5), "overlapping"),
        (lambda m: m.add_operation("J1", {"M1": 1}, operator="W1", per_batch=1), "per batch"),
        (lambda m: m.add_operation("J1", {"M1": 1}, operator="W1", at_break="never"), "not pause"),
    ],
)
def test_a_text_format_names_the_rule_that_it_cannot_hold(tmp_path, name, change, loss):
    with pytest.raises(misa.InputError, match=f"would lose: .*{loss}"):
        misa.write(shop(change), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("format", ["g", "fjsp", "graph", "jobshop"])
def test_no_other_text_format_drops_workers_or_late_timing(tmp_path, format):
    with pytest.raises(misa.InputError, match=r"would lose: .*operators"):
        misa.write(shop(id), tmp_path / "shop.txt", format=format)
    with pytest.raises(misa.InputError, match="late timing; the buffer"):
        misa.write(misa.Model(timing="late", buffer=1).build(), tmp_path / "x.txt", format=format)
