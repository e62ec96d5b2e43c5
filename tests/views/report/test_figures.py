import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from io import BytesIO

import pytest
from matplotlib.dates import num2date
from matplotlib.figure import Figure

import misa
from misa.model.clock import Clock
from misa.views.report.lettering import literal
from tests.support.plants import random_instance
from tests.support.reports import painted_plan
from tests.support.ruled_plans import Work, plated_plan, ruled_plan
from tests.support.shops import RULES, random_shop


def spans(figure, label):
    """From where to where each shape with this entry in the legend goes."""
    (shapes,) = (each for each in figure.axes[0].collections if each.get_label() == label)
    return sorted((min(p.vertices[:, 0]), max(p.vertices[:, 0])) for p in shapes.get_paths())


def row_names(figure):
    return [label.get_text() for label in figure.axes[0].get_yticklabels()]


def test_the_gantt_chart_has_the_worked_plan():
    figure = misa.plot_gantt(painted_plan())
    assert row_names(figure) == ["North", "Mill", "South", "Booth"]
    assert spans(figure, "On time") == [(1, 13)]
    assert spans(figure, "Late (underlined)") == [(0, 1), (0, 4), (15, 25)]
    assert (spans(figure, "Setup"), spans(figure, "Closed")) == ([(13, 15)], [(18, 23)])
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_clock_gives_real_dates():
    clock = Clock(datetime(2027, 1, 4, 6), timedelta(hours=1), "Europe/Berlin")
    ((start, _),) = spans(misa.plot_gantt(painted_plan(clock=clock)), "Setup")
    assert num2date(start) == datetime(2027, 1, 4, 18, tzinfo=UTC)


def test_a_products_tree_marks_its_chain_and_moves():
    figure = misa.plot_product(painted_plan(), "A")
    assert spans(figure, "Deciding chain") == [(0, 4), (15, 25)]
    assert spans(figure, "Move between shops") == [(4, 15)]
    assert figure.axes[0].get_title("left") == "A is 15 late"
    with pytest.raises(misa.InputError, match='Did you mean "A"'):
        misa.plot_product(painted_plan(), "a")


def test_operations_of_one_job_that_run_side_by_side_get_rows_of_their_own():
    assert row_names(misa.plot_product(painted_plan(), "A")) == ["Frame", "Frame"]


@pytest.mark.parametrize("seed", range(4))
def test_every_operation_of_a_product_is_drawn(seed):
    instance = random_instance(seed, 30, graph=True, pins=False)
    schedule = misa.solve(instance, algorithm="greedy").schedule
    assert len(row_names(misa.plot_product(schedule, "P0"))) == instance._order_of.count(0)


def test_convergence_is_drawn_on_the_callers_axes():
    result = misa.Result(
        schedule=painted_plan(),
        objective_name="tardiness",
        lower_bound=2,
        algorithm="misa",
        runtime=3.0,
    )
    ax = Figure().add_subplot()
    assert misa.plot_convergence(replace(result, history=((0.5, 40), (1, 15))), ax=ax) is ax.figure
    assert ax.lines[0].get_xydata().tolist() == [[0.5, 40], [1, 15], [3, 15]]
    assert ax.lines[1].get_ydata() == [2, 2]
    assert set(misa.plot_convergence(result).axes[0].lines[0].get_ydata()) == {15}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", [r" $\nonsense{$", "车床"])
def test_names_are_set_as_written(suffix):
    if not suffix.isascii() and len(literal()["fontfamily"]) == 1:
        pytest.skip("no font with Chinese characters: apt-get install fonts-noto-cjk")
    schedule = painted_plan(lambda name: name + suffix)
    for figure in (misa.plot_gantt(schedule), misa.plot_product(schedule, "A" + suffix)):
        figure.savefig(BytesIO(), format="png")
        assert row_names(figure)[0].endswith(suffix)


def test_pyplot_is_never_loaded(tmp_path):
    program = (
        "import sys, misa, misa.generator\n"
        "plan = misa.solve(misa.generator.generate(operations=9), algorithm='greedy').schedule\n"
        "misa.write_report(plan, 'a.html')\n"
        "assert 'matplotlib' not in sys.modules\n"
        "misa.write_report(plan, 'a.svg')\n"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", program], cwd=tmp_path).returncode == 0


def test_operators_tools_and_vendors_have_rows_with_their_load():
    figure = misa.plot_gantt(plated_plan())
    further = ["Operators", "Welder 1", "Tools", "Die", "Vendors", "Plater", ""]
    assert row_names(figure) == ["North", "Saw", "Bay", "South", "Bench", *further]
    assert spans(figure, "On time") == [(0, 6), (0, 6), (0, 6), (6, 31)]
    assert spans(figure, "Closed") == [(8, 24), (32, 48)]
    texts = {text.get_text(): text.get_position()[1] for text in figure.axes[0].texts}
    assert (texts["A · Welder 1"], texts["A · Bay"], texts["56%"], texts["up to 2"]) == (
        2,
        6,
        6,
        10,
    )


def test_parts_move_between_shops_once_they_are_back_from_a_vendor():
    assert spans(misa.plot_product(plated_plan(), "A"), "Move between shops") == [(46, 49)]


def test_many_lanes_share_the_height_of_five_rows():
    orders = {f"P{number}": 9 for number in range(40)}
    figure = misa.plot_gantt(ruled_plan(orders, [Work(name, "Plater", 5, 0, 5) for name in orders]))
    assert row_names(figure)[-5:] == ["Plater", "", "", "", ""]
    (bars,) = figure.axes[0].collections
    assert len({path.vertices[0, 1] for path in bars.get_paths()}) == 40


def test_a_plant_with_all_the_rules_is_drawn_whole():
    schedule = misa.solve(random_shop(2, 20, RULES), algorithm="greedy").schedule
    names = row_names(misa.plot_gantt(schedule))
    assert {resource.name for resource in schedule.instance.resources} < set(names)
    assert spans(misa.plot_product(schedule, "P0"), "Deciding chain")
