"""A plant learns its real times from exports and reports, and corrects its standards."""

import json
from datetime import datetime, timedelta
from statistics import fmean

import pytest

import misa
from misa.cli.main import main
from tests.support.floors import whole_floor
from tests.support.tables import save_folder

MONDAY = datetime(2027, 3, 1, 6)
ROUTINGS = "item,step,machine,time per piece (min),spread\nP,10,Saw,10,{}\nP,20,Mill,7,"
TABLES = {
    "settings": "start,2027-03-01 06:00\nspread,30%",
    "machines": "machine\nSaw\nMill",
    "shifts": "days,from,to\nMon-Fri,06:00,22:00",
    "routings": ROUTINGS.format(""),
    "orders": "order,item,quantity,due" + "".join(f"\nO{n},P,3,2027-03-12" for n in range(16)),
}
SLOW_SAW = "work centre,planned time (h),actual time (h)" + "\nSaw,2,3" * 20


@pytest.fixture
def export(tmp_path):
    return lambda **tables: save_folder(
        tmp_path / f"export-{len(list(tmp_path.iterdir()))}", TABLES | tables
    )


@pytest.fixture
def opened(tmp_path, export):
    return lambda **tables: misa.Plant.create(
        tmp_path / "p.db", misa.read(export(**tables)), at=0, algorithm="greedy", threads=1
    )


@pytest.fixture
def tell(tmp_path):
    def report(plant, steps):
        """Each step has its start and its finish in minutes from Monday 06:00."""
        rows = [
            f"{event},{name},{MONDAY + timedelta(minutes=minute):%Y-%m-%d %H:%M}"
            for name, *minutes in steps
            for event, minute in zip(("start", "finish"), minutes, strict=True)
            if minute is not None
        ]
        (tmp_path / "floor.csv").write_text("\n".join(["event,operation,time", *rows]))
        plant.report(tmp_path / "floor.csv", at=max(max(one[1] or 0, one[2] or 0) for one in steps))

    return report


def sawn(count=12):
    """45 minutes for a standard of 30, one step each hour."""
    return [(f"O{n}/P/10", 60 * n, 60 * n + 45) for n in range(count)]


def saw(plant):
    return plant.standards()[0]


def mean_ratio(plant):
    return fmean(plant._master_data().machines[0].ratios)


def minutes(plant, name):
    return whole_floor(plant).operation(name)[1].shortest_duration


def test_reports_show_at_once_and_change_the_ratios_at_the_next_replan(opened, tell):
    plant = opened()
    tell(plant, [*sawn(), ("O12/P/10", None, 800)])
    found = saw(plant)
    assert (found.samples, found.reported, found.bias, found.proposed) == (12, 12, 1.5, 1.5)
    assert plant._master_data().machines[0].ratios == ()
    plant.replan(at=800)
    assert mean_ratio(plant) == pytest.approx((12 * 1.5 + 20) / 32, abs=0.001)


def test_only_working_time_counts_and_an_undone_report_does_not(opened):
    plant = opened()
    plant.start("O0/P/10", at="2027-03-01 21:45")
    plant.finish("O0/P/10", at="2027-03-02 06:45")
    assert saw(plant).bias == 2
    plant.undo()
    assert saw(plant).samples == 0


@pytest.mark.parametrize(
    "late",
    [
        pytest.param([("O12/P/10", 720, 900)], id="hours late"),
        pytest.param([("O12/P/10", 890, 1000)], id="after the shift"),
        pytest.param([("O12/P/10", 890, 1442)], id="next morning"),
        pytest.param([("O12/P/10", 720, 721)], id="with its start"),
        pytest.param([("O12/P/10", 720, 800), ("O13/P/10", 765, None)], id="machine went on"),
        pytest.param([("O12/P/10", 720, 800), ("O12/P/20", 765, None)], id="order went on"),
        pytest.param([("O12/P/10", 720, 850), ("O13/P/10", 765, 850)], id="in a batch"),
    ],
)
def test_a_late_tap_spoils_nothing(opened, tell, late):
    plant = opened()
    tell(plant, [*sawn(), *late])
    assert (saw(plant).bias, saw(plant).spread) == (1.5, 0)


def test_a_long_step_counts_if_it_was_said_to_run_over(opened, tell):
    plant = opened()
    tell(plant, [*sawn(), ("O12/P/10", 720, None)])
    plant.overrun("O12/P/10", until=890, at=750)
    plant.finish("O12/P/10", at=900)
    assert saw(plant).bias == pytest.approx((12 * 1.5 + 6) / 13, abs=0.001)


def test_a_step_that_a_sync_cut_down_is_held_to_its_whole_standard(opened, export):
    plant = opened()
    plant.start("O0/P/10", at=0)
    plant.sync(export(progress="order,step,quantity done,status\nO0,10,2,running"), at=30)
    assert minutes(plant, "O0/P/10") == 10
    plant.finish("O0/P/10", at=45)
    assert saw(plant).bias == 1.5


def test_a_sync_adds_the_actuals_to_the_reports_and_erases_neither(opened, export, tell):
    plant = opened()
    tell(plant, sawn())
    assert ("actuals", "the plant", "20 past steps") in plant.sync(
        export(actuals=SLOW_SAW), at=720
    ).changes
    assert plant.sync(export(actuals=SLOW_SAW), at=720).repeated
    plant.sync(export(machines="machine\nSaw\nMill\nDrill"), at=720)
    assert (saw(plant).samples, saw(plant).reported) == (32, 12)
    assert mean_ratio(plant) == pytest.approx((32 * 1.5 + 20) / 52, abs=0.001)


def test_changed_spreads_are_taken_on_and_free_no_work(opened, export):
    plant = opened()
    later = export(
        settings=TABLES["settings"].replace("30%", "20%"),
        machines="machine,spread\nSaw,\nMill,10%",
        routings=ROUTINGS.format("50%"),
    )
    update = plant.sync(later, at=0)
    assert ({change.what for change in update.changes}, update.released) == ({"spread"}, ())
    floor = whole_floor(plant)
    step = floor.operation("O3/P/10")[1]
    assert (floor.plant.spread, floor.plant.machines[1].spread, step.spread) == (0.2, 0.1, 0.5)
    assert plant.sync(later, at=0).repeated


def test_a_correction_holds_for_syncs_and_new_orders_and_counts_once(opened, export, tell):
    plant = opened(actuals=SLOW_SAW)
    assert plant.correct(at=0).description == "standards corrected: Saw times 1.5"
    assert (minutes(plant, "O5/P/10"), minutes(plant, "O5/P/20")) == (45, 21)
    assert plant.sync(export(actuals=SLOW_SAW), at=0).repeated
    plant.add(export(orders="order,item,quantity\nN,P,2"), at=0)
    plant.change("N", quantity=4, at=0)
    assert minutes(plant, "N/P/10") == 60
    tell(plant, sawn())
    plant.replan(at=720)
    found = saw(plant)
    assert (found.samples, found.bias, found.factor, found.proposed) == (32, 1, 1.5, None)
    assert mean_ratio(plant) == pytest.approx(1, abs=0.001)


def test_presumed_work_that_gets_shorter_ends_within_its_shift(opened):
    plant = opened(orders="order,item,quantity\nA,P,100")
    plant.correct("Saw", factor=0.5, at="2027-03-01 23:00")
    assert whole_floor(plant).work["A/P/10"].end == 16 * 60


def test_factors_replace_each_other_and_can_be_undone(opened, export):
    plant = opened()
    for factor, expected in ((0.1, 2), (1.3, 27), (1, 21)):
        plant.correct("mill", factor=factor, at=0)
        assert minutes(plant, "O5/P/20") == expected
        assert plant.sync(export(), at=0).repeated
    plant.undo()
    assert minutes(plant, "O5/P/20") == 27


@pytest.mark.parametrize(
    ("centres", "factor", "code"),
    [
        (None, None, "no-effect"),
        ("Saw", 1, "no-effect"),
        ("Sav", 2, "unknown-name"),
        (None, 2, "missing-argument"),
        ("Saw", float("nan"), "bad-input"),
    ],
)
def test_a_correction_that_makes_no_sense_is_refused(opened, centres, factor, code):
    with pytest.raises(misa.InputError) as caught:
        opened().correct(centres, factor=factor, at=0)
    assert caught.value.issue.code == code


@pytest.mark.parametrize("spread", [0, 0.1])
def test_the_spread_of_init_outlasts_a_sync(tmp_path, export, capsys, spread):
    path, tables = str(tmp_path / "p.db"), str(export(actuals=SLOW_SAW))
    options = f"--spread {spread} --at 2027-03-01T06:00 --algorithm greedy".split()
    assert main(["plant", "init", path, tables, *options]) == 0
    plant = misa.Plant(path)
    assert plant.sync(tables, at=0).repeated
    assert plant._master_data().spread == spread
    capsys.readouterr()
    assert main(["plant", "standards", path, "--json"]) == 0
    shown = json.loads(capsys.readouterr().out)["standards"][0]
    assert (shown["centre"], shown["proposed"]) == ("Saw", 1.5 if spread else None)
