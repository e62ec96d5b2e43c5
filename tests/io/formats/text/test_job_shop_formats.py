import pytest

import misa
from tests.support.data import best_known, public
from tests.support.samples import saved

# One job shop in every dialect: job 1 takes 3 on M1 and 2 on M2, job 2 takes 4 on M2 and 1 on M1.
DIALECTS = {
    "job shop": "2 2\n0 3 1 2\n1 4 0 1\n",
    "job shop from 1": "2 2\n1 3 2 2\n2 4 1 1\n",
    "job shop with a title": "+++\n instance tiny\n+++\n A 2x2 case\n 2 2\n0 3 1 2\n1 4 0 1\n+++\n",
    "job shop with end marks": "2 2\n0 3 1 2 -1 -1\n1 4 0 1 -1 -1\n",
    "two tables": "Jobs, machines, seed\n2 2 77\nTimes\n3 2\n4 1\nMachines\n1 2\n2 1\n",
    "flexible": "2 2 1\n2 1 1 3 1 2 2\n2 1 2 4 1 1 1\n",
    "flexible from 0": "2 2\n2 1 0 3 1 1 2\n2 1 1 4 1 0 1\n",
    "flexible from 0, long header": "2\t2\t1.00\r\n2 1 0 3 1 1 2\r\n\r\n2 1 1 4 1 0 1",
    "flexible, wrapped": "2 2\n2\n1 1 3\n1 2 2\n2\n1 2 4\n1 1 1\n",
    "graph": "# tiny\n4 2 2\n0 1\n2 3 # second\n1 0 3\n1 1 2\n1 1 4\n1 0 1\n",
    "graph with jobs": "4 2 2\n0 1 0\n2 3 1\n1 0 3\n1 1 2\n1 1 4\n1 0 1\n",
    "graph from 1": "4 2 2\n1 2\n3 4\n1 1 3\n1 2 2\n1 2 4\n1 1 1\n",
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_instance(tmp_path, dialect):
    instance = misa.read(saved(tmp_path, DIALECTS[dialect]))
    assert [operation[:4] for operation in instance.operations] == [
        ("O1", 0, ((0, 3),), ()),
        ("O2", 0, ((1, 2),), (0,)),
        ("O3", 1, ((1, 4),), ()),
        ("O4", 1, ((0, 1),), (2,)),
    ]
    assert [product.name for product in instance.products] == ["P1", "P2"]
    assert [machine.name for machine in instance.machines] == ["M1", "M2"]


def test_a_graph_splits_into_products_and_chains(tmp_path):
    instance = misa.read(saved(tmp_path, "5 3 1\n0 2\n1 2\n2 3\n" + "1 0 1\n" * 5))
    assert [operation.job for operation in instance.operations] == [0, 1, 2, 2, 3]
    assert [job.product for job in instance.jobs] == [0, 0, 0, 1]


def test_jobs_with_end_marks_may_differ_in_length(tmp_path):
    instance = misa.read(saved(tmp_path, "2 2\n0 3 1 2 -1 -1\n1 4 -1 -1\n"))
    assert [operation.job for operation in instance.operations] == [0, 0, 1]


@pytest.mark.parametrize("name", ["bel00", "bel05", "bel12", "dct-short-100-10000-1"])
def test_a_large_job_shop_has_the_jobs_and_the_work_of_its_file(name):
    path = public(f"large/{name}.txt")
    header, *rows = (list(map(int, line.split())) for line in path.read_text().splitlines())
    instance = misa.read(path)
    assert [len(instance.products), len(instance.machines)] == header
    assert [step.alternatives for step in instance.operations] == [
        (pair,) for row in rows for pair in zip(row[::2], row[1::2], strict=True) if pair[0] >= 0
    ]


def test_a_file_with_two_readings_needs_the_format(tmp_path):
    path = saved(tmp_path, "1 2\n1 1 0 5\n")
    with pytest.raises(misa.InputError, match=r"give format='fjsp'.* give format='jobshop'"):
        misa.read(path)
    assert len(misa.read(path, format="fjsp").operations) == 1
    assert len(misa.read(path, format="jobshop").operations) == 2


@pytest.mark.parametrize(
    ("dialect", "old", "new", "message"),
    [
        ("job shop", "0 1\n", "0\n", "line 3: the last machine has no duration"),
        ("job shop", " 0 1\n", "\n", "line 3: .*cut short"),
        ("job shop", "1 4 0 1\n", "", "line 2: the file ends after 1 of the 2 jobs"),
        ("job shop", "1 4", "2 4", r"line 3: machine 0 \(line 2\) and machine 2"),
        ("job shop with end marks", "0 1 -1 -1", "0 1", 'line 3: .*does not end in "-1 -1"'),
        ("job shop with end marks", "1 4 0 1 ", "", "line 3: the job has no operations"),
        ("job shop with end marks", "1 4", "-1 -1", "line 3: .*negative"),
        ("two tables", "2 1\n", "", "line 7: the file ends after 1 of the 2 rows of machines"),
        ("flexible", "2 4", "7 4", "line 3: unknown machine 7"),
        ("flexible", "2 4", "2 -4", "line 3: .*negative"),
        ("flexible", "2 4", "2 x", 'line 3: .*not "x"'),
        ("flexible", " 1 1 1\n", " 1 1", "line 3: the job ends in operation 2 of its 2"),
        ("flexible", " 1 1 1\n", " 1 1 1 1", "line 3: more numbers follow"),
        ("flexible", "2 2 1\n", "2 999999999999 1\n", "line 1: more than the limit"),
        ("flexible", "2 1 2 4", "2000000 1 2 4", "line 1: more than the limit"),
        ("graph", "4 2 2", "4000000 2 2", "line 2: more than the limit"),
        ("graph", "2 3 #", "1 0 #", "line 5: the precedences form a cycle"),
        ("graph", "2 3 #", "2 9 #", "line 4: unknown operation 9"),
        ("graph", "1 0 1\n", "", "line 7: the file ends after 5 of the 6"),
        ("graph", "1 0 1\n", "2 0 1\n", "line 8: 2 machines with their durations take 4"),
    ],
)
def test_damage_is_reported_in_the_format_that_was_meant(tmp_path, dialect, old, new, message):
    with pytest.raises(misa.InputError, match=rf"plant\.txt, {message}"):
        misa.read(saved(tmp_path, DIALECTS[dialect].replace(old, new)))


@pytest.mark.parametrize("name", ["mk01-machines-from-0.txt", "mk01-arcs-with-job.txt"])
def test_the_published_dialects_of_one_instance_agree(name):
    assert misa.read(public(f"dialects/{name}")) == misa.read(public("fjsp/mk01.txt"))


def test_no_public_file_solves_below_its_published_bound():
    rows = best_known()
    folders = {public(row["file"]).parent for row in rows}
    files = {file for folder in folders for file in folder.iterdir()}
    assert {public(row["file"]) for row in rows} == files
    for row in rows:
        result = misa.solve(misa.read(public(row["file"])), iterations=20, threads=1)
        assert result.objective_name == row["objective"], row
        assert result.objective >= int(row["lower_bound"]), row
        assert result.lower_bound <= int(row["best_known"]), row
