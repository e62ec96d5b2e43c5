import gc

import pytest

import misa
from misa.io.instances import AS_FOUND
from tests.support.data import public
from tests.support.samples import full_instance, saved
from tests.support.tables import SHOP, save_folder


@pytest.mark.parametrize(
    ("text", "name", "format"),
    [
        (None, "copy.txt", None),
        (None, "copy.JSON", None),
        (None, "copy.dat", "g"),
        ("2 3\n2 2 1 3 3 4 1 2 2\n1 1 2 0\n", "copy.fjs", None),
        ("2 3\n2 2 1 3 3 4 1 2 2\n1 1 2 0\n", "copy.txt", "graph"),
        ("3 2 2\n0 1\n0 2\n1 0 3\n1 1 2\n2 0 1 1 4\n", "copy.txt", None),
        ("2 2\n0 3 1 2\n1 4 0 1\n", "copy.txt", "jobshop"),
    ],
)
def test_what_is_written_reads_back_equal(tmp_path, text, name, format):
    instance = misa.read(saved(tmp_path, text) if text else saved(tmp_path))
    misa.write(instance, tmp_path / name, format=format)
    assert misa.read(tmp_path / name) == instance


def test_a_public_g_file_is_written_field_for_field(tmp_path):
    def fields(path):
        return [line.split() for line in path.read_text().splitlines() if line[:2] != "//"]

    misa.write(misa.read(public("misp/G1.txt")), tmp_path / "G1.txt")
    assert fields(tmp_path / "G1.txt") == fields(public("misp/G1.txt"))


def test_the_content_decides_the_format_not_the_extension(tmp_path):
    misa.write(full_instance(), tmp_path / "plant.txt", format="json")
    assert misa.read(tmp_path / "plant.txt") == full_instance()


def test_a_format_that_would_lose_something_says_what_and_writes_nothing(tmp_path):
    with pytest.raises(misa.InputError, match="G format would lose") as refusal:
        misa.write(full_instance(), tmp_path / "plant.txt")
    for loss in ("start date", "shifts", "downtime", "setups", "pins", "releases", "weights"):
        assert loss in str(refusal.value)
    assert not list(tmp_path.iterdir())


def test_due_dates_and_shops_do_not_fit_a_job_shop(tmp_path):
    with pytest.raises(misa.InputError, match="shops and transport; arrivals; due dates"):
        misa.write(misa.read(saved(tmp_path)), tmp_path / "plant.fjs")


@pytest.mark.parametrize("name", ["two words", "null", "//v", "dev 1"])
def test_a_name_that_g_cannot_hold_is_a_loss(tmp_path, name):
    instance = misa.read(saved(tmp_path))
    old = instance.operations[0].name

    def rename(operation):
        after = tuple(name if one == old else one for one in operation.after)
        return operation.replace(
            name=name if operation.name == old else operation.name, after=after
        )

    renamed = misa.Instance(
        instance.plant, tuple(order.with_each(rename) for order in instance.orders)
    )
    with pytest.raises(misa.InputError, match="would lose: the names"):
        misa.write(renamed, tmp_path / "copy.txt")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda folder: misa.read(folder / "gone.txt"), "no such file"),
        (lambda folder: misa.read(saved(folder, "")), "empty"),
        (lambda folder: misa.read(saved(folder), format="fjs"), 'Did you mean "fjsp"'),
        (lambda folder: misa.read(saved(folder), format="json"), "line 1, column 1"),
        (lambda folder: misa.read(3), "expected the path"),
        (lambda folder: misa.write(folder / "a.json", full_instance()), "needs an Instance"),
        (lambda folder: misa.write(full_instance(), folder / "a.pdf"), 'as ".pdf"'),
    ],
)
def test_wrong_use_is_an_input_error(tmp_path, call, message):
    with pytest.raises(misa.InputError, match=message):
        call(tmp_path)
    assert gc.isenabled()


NOTED = SHOP | {
    "orders": "order,item,status,Customer\nA,P,open,Acme\nB,P,closed,Acme",
}


def test_a_reading_returns_its_notes_and_read_logs_them(tmp_path, caplog):
    path = save_folder(tmp_path / "export", NOTED)
    _, notes, unread, *_ = AS_FOUND.read(path)
    assert [note.code for note in notes] == ["not-read", "left-out"]
    assert notes[1].location.endswith("orders.csv")
    assert [entry.title for entry in unread] == ["Customer"]
    assert caplog.messages == []
    misa.read(path)
    assert caplog.messages == [f"note: {note}" for note in notes]


def test_a_reading_that_fails_keeps_the_notes_that_may_explain_why(tmp_path, caplog):
    tables = NOTED | {"routings": "item,machine,time\nP,Säge,1"}
    path = save_folder(tmp_path / "export", tables, "cp1252")
    with pytest.raises(misa.InputError) as refused:
        AS_FOUND.read(path)
    codes = [issue.code for issue in refused.value.issues]
    assert codes == ["unknown-name", "notes", "guessed-encoding", "not-read"]
    assert caplog.messages == []
    with pytest.raises(misa.InputError) as refused:
        misa.read(path)
    assert [issue.code for issue in refused.value.issues] == ["unknown-name"]
    encoding, unread = caplog.messages
    assert "encoding" in encoding
    assert '"Customer"' in unread
