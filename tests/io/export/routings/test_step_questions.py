"""Steps that could be lost or mixed are asked about, and each answer gives its own plan."""

import pytest

from misa import read
from tests.support.questions import answered, questions
from tests.support.tables import SHOP, save_folder, save_xlsx

SEQUENCE = "item,step,machine,time"


def work(instance):
    """The machines of each operation, and the operations that it follows."""
    names = [machine.name for machine in instance.machines]
    return {
        one.name: (
            sorted(names[machine] for machine, _ in one.alternatives),
            [instance.operations[at].name for at in one.predecessors],
        )
        for one in instance.operations
    }


@pytest.fixture
def export(tmp_path):
    return lambda **tables: save_folder(tmp_path / "plant", SHOP | tables)


@pytest.mark.parametrize("title", ["Step name", "Task", "Description"])
@pytest.mark.parametrize("save", [save_folder, save_xlsx])
def test_one_step_number_for_different_work(tmp_path, title, save):
    steps = f"order,step,machine,time,{title}\nA,10,Saw,1,Weld\nA,10,Mill,8,Cut"
    path = save(tmp_path / ("p.xlsx" if save is save_xlsx else "p"), {"steps": steps})
    assert work(answered(path, "one after the other")) == {
        "A/A/10 (Weld)": (["Saw"], []),
        "A/A/10 (Cut)": (["Mill"], ["A/A/10 (Weld)"]),
    }
    assert work(answered(path, "same time"))["A/A/10 (Cut)"] == (["Mill"], [])
    assert work(answered(path, "only one")) == {"A/A/10": (["Mill", "Saw"], [])}


def test_two_times_on_one_machine_are_no_choice(export):
    path = export(routings=f"{SEQUENCE}\nP,10,Saw,1\nP,10,Saw,2")
    (question,) = questions(path)
    assert len(question.answers) == 2
    assert list(work(answered(path, "one after the other"))) == ["A/P/10 (1)", "A/P/10 (2)"]


def test_rows_without_steps(export):
    path = export(routings="item,machine,time\nP,Saw,1\nP,Mill,2")
    assert work(answered(path, "are steps"))["A/P/2"] == (["Mill"], ["A/P/1"])
    assert work(answered(path, "choice")) == {"A/P/1": (["Mill", "Saw"], [])}


def test_rows_that_return_to_a_machine_are_plainly_steps(export):
    assert len(work(read(export(routings="item,machine,time\nP,Saw,1\nP,Mill,2\nP,Saw,1")))) == 3


def test_alike_rows_of_an_order_without_step_numbers(tmp_path):
    path = save_folder(tmp_path / "p", {"steps": "order,machine,time\nA,M,1\nA,Wash,1\nA,M,1"})
    assert len(work(answered(path, "of its own"))) == 3
    assert len(work(answered(path, "are one step"))) == 2


VERSIONS = "item,version,step,machine,time\nP,V10,10,Mill,5\nP,V2,10,Saw,1\nP,V3,20,Saw,1"


def test_several_versions_of_a_routing(export):
    path = export(routings=VERSIONS)
    assert work(answered(path, "lowest")) == {"A/P/10": (["Saw"], [])}
    assert work(answered(path, "highest version")) == {"A/P/10": (["Mill"], [])}
    assert list(work(answered(path, '"V3"'))) == ["A/P/20"]
    assert len(work(answered(path, "together"))) == 2


def test_orders_that_name_their_versions_get_no_question(export):
    path = export(
        routings=f"{VERSIONS}\nPin,,10,Saw,1\nCap,,10,Saw,1",
        bom="parent,version,component\nP,V2,Pin\nP,V10,Cap",
        orders="order,item,version\nA,P,V2\nB,P,v10",
    )
    found = work(read(path))
    assert (found["A/P/10"], found["B/P/10"]) == ((["Saw"], ["A/Pin/10"]), (["Mill"], ["B/Cap/10"]))


def test_steps_that_are_listed_twice(export):
    path = export(routings=f"{SEQUENCE}\nP,10,Saw,1\nP,20,Mill,1\nP,10,Mill,1\nP,30,Saw,1")
    assert list(work(answered(path, "first"))) == ["A/P/10", "A/P/20"]
    assert list(work(answered(path, "last"))) == ["A/P/10", "A/P/30"]
    assert work(answered(path, "any of"))["A/P/10"] == (["Mill", "Saw"], [])


PARTS = f"{SEQUENCE}\nP,10,Saw,1\nPin,10,Saw,1\nCap,10,Saw,1\nNut,10,Saw,1"


def jobs(instance):
    return sorted(name.split("/")[1] for name in work(instance))


def test_two_bills_for_one_item(export):
    path = export(routings=PARTS, bom="parent,component\nP,Pin\nP,Cap\nP,Pin\nP,Nut")
    assert jobs(answered(path, "first")) == ["Cap", "P", "Pin"]
    assert jobs(answered(path, "last")) == ["Nut", "P", "Pin"]
    assert jobs(answered(path, "add up")) == ["Cap", "Nut", "P", "Pin", "Pin #2"]


def test_versions_of_a_bill(export):
    path = export(routings=PARTS, bom="parent,bom version,component\nP,1,Pin\nP,2,Cap")
    assert jobs(answered(path, "highest")) == ["Cap", "P"]


def test_a_position_tells_lines_apart_and_a_line_of_none_is_left_out(export):
    bom = "parent,Pos,component,quantity\nP,1,Pin,1\nP,2,Pin,1\nP,3,Cap,0"
    assert jobs(read(export(routings=PARTS, bom=bom))) == ["P", "Pin", "Pin #2"]


def test_a_phantom_with_steps(export):
    path = export(routings=PARTS, bom="parent,component,phantom\nP,Cap,yes\nCap,Pin,")
    assert jobs(answered(path, "has to be done")) == ["Cap", "P", "Pin"]
    assert jobs(answered(path, "not done")) == ["P", "Pin"]


def test_steps_under_a_near_spelling_of_their_item(export):
    path = export(routings=f"{SEQUENCE}\nP,10,Saw,1\nP.,20,Mill,1")
    assert list(work(answered(path, 'is "P"'))) == ["A/P/10", "A/P/20"]
    assert list(work(answered(path, "another item"))) == ["A/P/10"]


def test_a_part_for_a_step_that_an_order_lacks(export):
    path = export(
        orders=None,
        steps="order,item,step,machine,time\nA,Q,10,Saw,1\nA,Q,30,Mill,1",
        routings=PARTS,
        bom="parent,component,step\nQ,Pin,20",
    )
    assert work(answered(path, "from its start"))["A/Q/10"] == (["Saw"], ["A/Pin/10"])
    assert work(answered(path, "next step"))["A/Q/30"] == (["Mill"], ["A/Q/10", "A/Pin/10"])


def test_the_progress_of_a_list_that_does_not_hold_is_not_read(tmp_path):
    steps = "order,step,machine,time,status\nA,1,M,1,done\nA,2,M,1,\nA,1,N,1,open\nA,3,N,1,open"
    path = save_folder(tmp_path / "p", {"steps": steps})
    assert list(work(answered(path, "first"))) == ["A/A/2"]
    assert list(work(answered(path, "last"))) == ["A/A/1", "A/A/3"]
