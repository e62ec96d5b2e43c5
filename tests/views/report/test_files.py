from dataclasses import replace
from xml.etree import ElementTree

import pytest

import misa
from misa.generator import generate
from misa.model.frame import Frame
from tests.support.reports import painted_plan


def test_the_extension_names_the_format(tmp_path):
    schedule = painted_plan(lambda name: f"{name} <&\x1b")
    for name in ("a.HTML", "a.png", "a.svg"):
        misa.write_report(schedule, tmp_path / name)
    assert (tmp_path / "a.HTML").read_text("utf-8").startswith("<!doctype html>")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("a.pdf", {}, "must end in .html, .png or .svg"),
        ("a.html", {"result": 3}, "must be a Result"),
        ("a.html", {"frames": [3]}, "frames must be"),
        ("a.html", {"frames": 3}, "frames must be"),
        ("a.html", {"schedule": None}, "a Schedule is needed"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, name, arguments, words):
    (path := tmp_path / name).write_text("old")
    with pytest.raises(misa.InputError, match=words):
        misa.write_report(**{"schedule": painted_plan(), "path": path, **arguments})
    assert path.read_text() == "old"


def test_a_page_grows_with_what_moves_and_not_with_its_events(tmp_path):
    schedule = misa.solve(generate(operations=200), algorithm="greedy").schedule
    frame = Frame(0, "nothing moves", 5, 12, schedule)
    sizes = []
    for count in (1, 500, 5000):
        frames = [replace(frame, time=time) for time in range(count)]
        misa.write_report(schedule, tmp_path / "a.html", frames=frames)
        sizes.append((tmp_path / "a.html").stat().st_size)
    assert sizes[1] - sizes[0] < 500 * 120
    assert sizes[2] - sizes[1] < 2000
    assert '"number":5000,' in (tmp_path / "a.html").read_text("utf-8")
