import random

import pytest

import misa
from tests.support.data import public
from tests.support.samples import G_TEXT, run, saved


def test_the_due_column_counts_from_the_arrival(tmp_path):
    instance = misa.read(saved(tmp_path))
    assert instance.products == (("P1", 0, 8, 1, 0), ("P2", 4, 10, 1, None))


def test_names_transport_and_arcs_are_as_written(tmp_path):
    instance = misa.read(saved(tmp_path))
    assert [(m.name, m.shop) for m in instance.machines] == [
        ("S1->D1", 0),
        ("S1->D2", 0),
        ("S2->D1", 1),
    ]
    assert instance.transport == ((0, 7), (5, 0))
    assert instance.operations[0][:4] == ("v1", 0, ((0, 2), (2, 1)), (1, 2))


@pytest.mark.parametrize("seed", range(5))
def test_any_order_of_lines_gives_the_same_instance(tmp_path, seed):
    lines = G_TEXT.splitlines()
    random.Random(seed).shuffle(lines)
    assert misa.read(saved(tmp_path, "\n".join(lines))) == misa.read(saved(tmp_path))


def test_a_shuffled_public_file_gives_the_same_instance(tmp_path):
    lines = public("misp/G4.txt").read_text().splitlines()
    random.Random(0).shuffle(lines)
    assert misa.read(saved(tmp_path, "\n".join(lines))) == misa.read(public("misp/G4.txt"))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", " \n\n"),
        (" ", "\t"),
        ("dev", "\ufeffDEV"),
        ("D2 3\n", "D2 3.0 // slow\n"),
        ("2*2", "2 * 2"),
        ("S2->D1\n", "S2->D1 // three\n"),
    ],
)
def test_other_spellings_give_the_same_instance(tmp_path, old, new):
    assert misa.read(saved(tmp_path, G_TEXT.replace(old, new))) == misa.read(saved(tmp_path))


def test_the_matrix_follows_the_shops_numbers_not_the_dev_line(tmp_path):
    machines = " ".join(f"S{number}->D1" for number in (10, 2, 1))
    times = " ".join(str(abs(a - b)) for a in range(10) for b in range(10))
    text = (
        f"dev 3 {machines}\ntransition 10*10 {times}\noperation 1\nv1 null P1J1 null 0 1 1 S2->D1 1"
    )
    assert [machine.shop for machine in misa.read(saved(tmp_path, text)).machines] == [9, 1, 0]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("v1 null", "v1 v2", 5, "cycle: v1 -> v2 -> v1"),
        ("v4 null", "v4 v4", 8, "cycle: v4 -> v4"),
        ("1 S1->D2 3", "1 S1->D22 3", 6, 'unknown machine "S1->D22". Did you mean "S1->D2"?'),
        ("v3 v1", "v3 v9", 7, 'unknown successor "v9"'),
        ("v3 v1", "v3 v4", 7, "is of another product"),
        ("v3 v1", "v1 v1", 7, 'duplicate operation name "v1", first used on line 5'),
        ("S1->D1 S1->D2", "S1->D1 S1->D1", 1, 'duplicate machine name "S1->D1"'),
        ("S2->D1 4", "S2->D1 -4", 7, 'the duration on "S2->D1" is negative (-4)'),
        ("S2->D1 4", "S2->D1 4.5", 7, 'must be a whole number, not "4.5"'),
        ("S2->D1 4", "S2->D1 " + "9" * 20, 7, "must lie between"),
        ("S2->D1 4", "S2->D1 " + "9" * 5000, 7, "must be a whole number"),
        ("null 4 6", "null -4 6", 8, "the arrival is negative"),
        ("null 4 6", "null 4 -6", 8, "the due time is negative"),
        ("0 7 5 0", "0 -7 5 0", 2, "a transport time is negative"),
        ("0 7 5 0", "0 7 5 1", 2, "within a shop must be 0"),
        ("0 7 5 0", "0 7 5", 2, "has 4 times, but 3 follow"),
        ("2*2 0 7 5 0", "1*1 0", 1, "2 shops, but the transport matrix is for 1"),
        ("dev 3", "dev 4", 1, "4 machines are announced, but 3 follow"),
        ("2 S1->D1 2 S2->D1 1", "1 S2->D1 1", 5, 'must run in output shop "S1"'),
        ("2 S1->D1 2 S2->D1 1", "2 S1->D1 2 S1->D1 1", 5, "listed twice"),
        ("2 S1->D1 2 S2->D1 1", "0", 5, "no machine to run on"),
        ("P1J1 S1", "P1J1 S3", 5, 'unknown output shop "S3"'),
        ("P1J2 null", "P1J2 S2", 6, "another output shop on line 5"),
        ("P1J2 null 0 8", "P1J2 null 0 9", 6, "another arrival or due time on line 5"),
        ("P2J4", "pump", 8, "not a product and a job"),
        ("S2->D1 9\n", "S2->", 8, "cut short"),
        (" 6 2 S1->D2 3 S2->D1 9\n", "", 8, "the line is incomplete"),
        ("operation 4", "operation 5", 8, "ends after 4 of the 5 operations"),
        ("operation 4", "operation 3", 4, "the file has 4"),
        ("operation 4", "operation 4000000", 4, "limit of 1,000,000"),
        ("operation 4\n", "operation 4\noperation 4\n", 5, "a second"),
        (G_TEXT, "dev 3 S1->D1", 1, "cut short"),
        (G_TEXT, "\n// nothing\n", 1, "empty"),
        (G_TEXT, "Dear planner,\n", 1, "not an instance in a known format"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_input_gives_one_message_with_file_line_and_cause(
    tmp_path, capsys, old, new, line, cause
):
    path = saved(tmp_path, G_TEXT.replace(old, new))
    code, out, err = run(capsys, "solve", path)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"misa: {path}, line {line}: ")
    assert cause in err


def test_a_file_cut_anywhere_is_refused(tmp_path):
    for length in range(len(G_TEXT) - 1):
        with pytest.raises(misa.InputError, match=r"plant\.txt"):
            misa.read(saved(tmp_path, G_TEXT[:length]))


def test_a_chain_50000_deep_is_read_planned_and_checked(tmp_path):
    count = 50_000
    chain = (
        f"v{i} {f'v{i - 1}' if i else 'null'} P1J1 null 0 {count} 1 S1->D1 2\n"
        for i in range(count)
    )
    text = f"dev 1 S1->D1\ntransition 1*1 0\noperation {count}\n{''.join(chain)}"
    result = misa.solve(misa.read(saved(tmp_path, text)), iterations=1, threads=1)
    assert (result.objective, result.status) == (count, "optimal")
