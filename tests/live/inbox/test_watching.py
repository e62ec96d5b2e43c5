"""A watched folder. The wait is injected: it is the moment at which a writer goes on."""

import json
import os
import shutil
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest

import misa
from misa.cli.main import main
from misa.server.watching import REWRITE_SECONDS, Watch
from tests.support.sawmill import MONDAY, TABLES, export, sawmill

DAY = 86400
ORDERS = TABLES["orders"]
WITH_C = f"{ORDERS}C,P,1,{MONDAY} 18:00\n"
WITH_D = f"{WITH_C}D,P,1,{MONDAY} 19:00\n"
UNCLEAR = f"{ORDERS}C,P,1,03/04/2099\n"


class Night:
    """A plant, its folder, and the clock of the program that writes there."""

    def __init__(self, path):
        self.path, self.folder, self.time = path, path.parent / "in", 4_000_000_000
        self.folder.mkdir()

    @property
    def plant(self):
        """Opened anew each time, as after a restart."""
        return misa.Plant(self.path)

    @property
    def orders(self):
        return "".join(sorted(one.name for one in self.plant.status().orders))

    @property
    def waiting(self):
        return self.plant.inbox().waiting

    def write(self, files, after=DAY):
        self.time += after
        for name, content in files.items():
            (self.folder / name).write_bytes(
                content.encode() if isinstance(content, str) else content
            )
            os.utime(self.folder / name, (self.time, self.time))

    def look(self, meanwhile=lambda: None, **options):
        return self.plant.watch(self.folder, wait=lambda _: meanwhile(), **options)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return sawmill(tmp_path_factory.mktemp("night"))


@pytest.fixture
def first(made, tmp_path):
    return Night(shutil.copy(made, tmp_path / "plant.db"))


@pytest.fixture
def night(first):
    """After one whole export."""
    first.write(export())
    assert first.look().synced.repeated
    return first


def dated(files, day):
    return {name.replace(".", f"_2099-03-0{day}."): text for name, text in files.items()}


def as_one_file(folder, name, orders):
    (tables := folder / f"{name}-tables").mkdir()
    for file, text in export(orders=orders).items():
        (tables / file).write_text(text)
    misa.write(misa.read(tables), folder / name)
    return (folder / name).read_bytes()


def test_an_export_is_taken_once_even_after_an_undo_and_the_folder_is_left_alone(night):
    night.write(export(orders=WITH_C))
    before = {file: (file.read_bytes(), file.stat().st_mtime) for file in night.folder.iterdir()}
    assert night.look().synced.changes == (("new order", "C", ""),)
    night.plant.undo()
    assert not night.look().is_new
    assert night.orders == "AB"
    assert before == {
        one: (one.read_bytes(), one.stat().st_mtime) for one in night.folder.iterdir()
    }


def test_of_several_nights_with_new_names_the_last_is_taken_and_no_earlier_one_after_it(first):
    first.write(dated(export(orders=WITH_C), 3))
    first.write(last := dated(export(orders=WITH_D), 4))
    assert len(first.look().synced.changes) == 2
    for name in last:
        (first.folder / name).unlink()
    assert not first.look().is_new
    assert first.orders == "ABCD"


@pytest.mark.parametrize("suffix", [".xlsx", ".json"])
def test_one_file_is_taken_only_when_it_is_whole(first, tmp_path, suffix):
    whole = as_one_file(tmp_path, f"whole{suffix}", WITH_C)
    first.write({f"monday{suffix}": b"old"})
    first.write({f"tuesday{suffix}": whole[:-40]})
    assert first.look().synced is None
    assert first.waiting.verdict == "refused"
    assert first.waiting.mistakes[0].startswith("tuesday")
    first.write({f"tuesday{suffix}": whole}, after=600)
    first.write({f"~$tuesday{suffix}": "x", "run.tmp": "x", "log.txt": "Export done."}, after=1)
    first.look()
    assert (first.orders, first.waiting) == ("ABC", None)


@pytest.mark.parametrize(
    "more", [{"orders.csv": WITH_D}, {"orders.csv": WITH_C.replace("18", "17")}, {"bom.csv": ""}]
)
def test_a_change_during_the_wait_is_noticed_even_if_size_and_time_stay(night, more):
    night.write(export(orders=WITH_C))
    assert night.look(lambda: night.write(more, after=0)).is_changing
    assert (night.orders, night.waiting) == ("AB", None)


@pytest.mark.parametrize("named", [dict, lambda files: dated(files, 3)])
def test_old_and_new_files_are_not_mixed_however_long_the_writer_pauses(night, named):
    files = named(export(orders=WITH_C))
    for name, text in files.items():
        assert night.orders == "AB"
        night.write({name: text}, after=600)
        night.look()
    assert (night.orders, night.waiting) == ("ABC", None)


def test_files_of_a_night_that_was_missed_are_not_mixed_with_the_next(night):
    night.write(export(orders=WITH_C))
    night.write({"orders.csv": WITH_D})
    night.look()
    assert night.waiting.mistakes == (
        "only some files are new. No new one came for machines.csv, routings.csv, settings.csv",
    )


def test_files_that_two_exports_left_alone_are_not_waited_for(night):
    for orders in (WITH_C, WITH_D):
        night.write({"orders.csv": orders})
        night.look()
        with pytest.raises(misa.InputError, match="give force=True"):
            night.plant.take_waiting()
        night.plant.take_waiting(force=True)
    night.write({"orders.csv": f"{WITH_D}E,P,1,{MONDAY} 20:00\n"})
    night.look()
    assert night.orders == "ABCDE"


@pytest.mark.parametrize(
    ("changes", "sign"),
    [
        ({"orders": ORDERS[: ORDERS.index("B,")]}, "it ends 1 row earlier"),
        ({"routings": TABLES["routings"].removesuffix("P,20,Mill,1\n")}, "it ends 1 row earlier"),
        ({"orders": ORDERS.removesuffix(" 14:00\n")}, "in the middle of a row"),
        ({"settings": ""}, "it is empty"),
    ],
)
def test_a_file_that_is_cut_off_waits(night, changes, sign):
    night.write(export(**changes))
    night.look()
    assert night.waiting.verdict == "doubtful"
    assert sign in night.waiting.mistakes[0]
    assert len(night.plant.history()) == 1


@pytest.mark.parametrize(
    ("files", "lacking"),
    [
        (export(orders=ORDERS[: ORDERS.index("B,")]), "open orders: B"),
        (
            export(routings=TABLES["routings"].removesuffix("P,20,Mill,1\n")),
            "steps: A/P/20, B/P/20",
        ),
        (dict(list(export().items())[:3]), "tables: settings"),
    ],
)
def test_a_first_export_is_held_against_the_plant(first, files, lacking):
    first.write(files)
    first.look()
    assert first.waiting.mistakes == (f"it may be cut off, as it lacks {lacking}",)


def test_the_last_rows_may_go_if_their_orders_are_done(night):
    night.plant.close("B")
    night.write(export(orders=ORDERS[: ORDERS.index("B,")]))
    assert night.look().synced


def test_a_shorter_file_whose_last_row_has_another_quantity_is_whole(night):
    for stock in ("X,1\nY,2\n", "Y,3\n"):
        night.write(export(stock=f"item,quantity\n{stock}"))
        assert night.look().synced


def test_an_export_waits_for_as_long_as_its_temporary_file_is_there(night):
    night.write(export(orders=WITH_C) | {"stock.csv.part": "item"})
    assert night.look().synced is None
    (night.folder / "stock.csv.part").unlink()
    assert night.look().synced


def test_older_files_wait(night):
    night.write(dated(export(orders=WITH_C), 1), after=-DAY)
    night.look()
    assert night.waiting.mistakes == ("its files are older than those of the last export",)


def test_an_export_that_came_before_the_last_upload_waits(first):
    first.write(export(orders=WITH_C))
    with closing(sqlite3.connect(first.path)) as connection, connection:
        connection.execute("UPDATE events SET recorded = '2999-01-01T00:00:00+00:00'")
    first.look()
    assert first.waiting.mistakes == ("the plant has had a later export since",)


def test_a_partial_export_names_the_cell_at_fault(night):
    night.write(export(orders=f"{ORDERS}C,P,about 2,{MONDAY} 18:00\n"))
    night.look()
    _, fault = night.waiting.mistakes
    assert fault.startswith('orders.csv, row 4, column C (quantity): "about 2"')


def test_a_mistyped_moment_is_not_held_against_the_export(night):
    night.write(export(orders=WITH_C))
    with pytest.raises(misa.InputError, match="not a date"):
        night.look(at="soon")
    night.look()
    assert (night.orders, night.waiting) == ("ABC", None)


def test_a_partial_export_is_answered_without_its_folder_and_the_answer_is_kept(night):
    night.write(export(orders=UNCLEAR))
    assert [one.order for one in night.look().synced.faulty] == ["C"]
    shutil.rmtree(night.folder)
    waiting = night.waiting
    assert (waiting.verdict, waiting.mistakes) == ("partial", ("left as they were: C",))
    answers = [waiting.questions[0]["answers"][0]["map"]]
    with pytest.raises(misa.InputError, match="another export has come"):
        night.plant.take_waiting(answers=answers, digest="0")
    night.plant.take_waiting(answers=answers, dry_run=True)
    assert night.waiting == waiting
    night.plant.take_waiting(answers=answers)
    night.plant.undo()
    assert night.waiting == waiting
    night.plant.take_waiting(answers=answers, digest=waiting.digest)
    assert (night.orders, night.waiting) == ("ABC", None)
    night.folder.mkdir()
    night.write(export(orders=f"{UNCLEAR}D,P,1,04/05/2099\n"))
    night.look()
    assert night.orders == "ABCD"


def test_a_sync_by_hand_settles_what_waits(night, tmp_path):
    night.write({"orders.csv": WITH_C})
    night.look()
    as_one_file(tmp_path, "upload.json", WITH_D)
    night.plant.sync(tmp_path / "upload.json")
    assert night.waiting is None
    assert night.plant.take_waiting(force=True).repeated


def test_an_export_is_overdue_after_a_day(night):
    came = night.plant.inbox().came
    late = [night.plant.inbox(now=came + timedelta(hours=hours)).is_overdue for hours in (23, 25)]
    assert late == [False, True]


def test_the_plan_is_not_written_to_the_watched_folder(night):
    with pytest.raises(misa.InputError, match="another folder") as refused:
        night.look(plan_to=night.folder / ".." / "in")
    assert refused.value.issue.field == "plan_to"


def test_the_server_writes_the_plan_after_an_export_and_a_change_and_warns_once(night, caplog):
    (out := night.path.parent / "out").mkdir()
    plan, now = out / "plan.csv", [0]
    watch = Watch(night.path, night.folder, out, 30, lambda: now[0])

    def written_after(seconds):
        plan.unlink(missing_ok=True)
        now[0] += seconds
        watch.look(lambda _: None)
        return plan.read_text() if plan.exists() else ""

    assert "B/P/20" in written_after(0)
    assert not written_after(1000)
    night.write(export(orders=WITH_C))
    assert "C/P/20" in written_after(0)
    night.plant.cancel("C")
    assert not written_after(1)
    shutil.rmtree(night.folder)
    assert "C/P/20" not in (text := written_after(REWRITE_SECONDS))
    assert "B/P/20" in text
    assert caplog.text.count("taking in failed") == 1


def test_the_commands(night, capsys):
    def run(*words):
        code = main(["plant", words[0], str(night.path), *map(str, words[1:])])
        return code, capsys.readouterr().out

    night.write(export(orders=UNCLEAR))
    code, told = run("watch", night.folder, "--quiet", 0, "--plan-to", night.path.parent)
    assert code == 3
    assert "If the month comes first: misa plant inbox DB --answer 2" in told
    assert (night.path.parent / "plan.csv").is_file()
    assert run("inbox", "--answer", 3)[0] == 2
    assert run("inbox", "--answer", 2)[0] == 0
    code, told = run("watch", night.folder, "--json")
    assert (code, json.loads(told)["waiting"], night.orders) == (0, None, "ABC")
