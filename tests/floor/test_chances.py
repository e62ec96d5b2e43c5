"""A step of 100 ticks with a spread of 30% is log-normal: its median is 96, nine in ten take at
most 140, and it takes at most 105 with a chance of 62%."""

import pytest

from misa import Plant
from misa.cli import plant_advice, plant_printing
from misa.floor.chances import new_chances
from misa.server.answers import StatusAnswer, told
from misa.views import documents
from misa.views.board import present_outlook
from tests.support.floors import chains, create, one_machine, places


def straying(folder, instance):
    return create(folder, instance._with_spread(0.3), respond_iterations=200)


@pytest.fixture
def plant(tmp_path):
    """On a machine each: an order that is safe, one at risk and a late one."""
    dues = {"Safe": 900, "Tight": 105, "Late": 50}
    orders = [(name, 0, due, [{at: 100}]) for at, (name, due) in enumerate(dues.items())]
    return straying(tmp_path, chains(*orders, shops=(0, 0, 0, 0)))


def enquiry(due):
    return chains(("N", 0, due, [{3: 100}]), shops=(0, 0, 0, 0))


def promises(plant):
    return {one.name: one.promised for one in plant.status().orders if one.promised is not None}


def test_the_status_forecasts_each_order(plant):
    status = plant.status()
    safe, tight, late = status.forecast.orders
    assert status.at_risk == ("Tight",)
    assert (safe.chance, tight.chance, late.chance) == pytest.approx((1, 0.62, 0.02), abs=0.1)
    assert (tight.likely_finish, tight.safe_finish) == pytest.approx((96, 140), abs=12)
    answer = told(plant, documents.of_status(status))
    assert answer["forecast"] == {"orders": [one._asdict() for one in (safe, tight, late)]}
    StatusAnswer.model_validate(answer)


def test_orders_at_risk_follow_the_late_ones(plant, capsys):
    plant_printing.show_status(None, plant.status(), as_json=False)
    lines = capsys.readouterr().out.splitlines()
    rows = [line for line in lines if " of 1" in line]
    assert [row.split()[0] for row in rows] == ["Late", "Tight", "Safe"]
    assert rows[1].endswith("at risk")
    assert lines[-2].split() == ["Orders", "at", "risk", "1"]
    assert present_outlook(plant._journal)["at_risk"] == ("Tight",)


def test_exact_times_repeat_the_plan(tmp_path):
    plant = create(tmp_path, chains(("A", 0, 5, [{0: 5}]), ("B", 0, 4, [{1: 6}])))
    status = plant.status()
    assert status.forecast.orders == (("A", 1, 5, 5), ("B", 0, 6, 6))
    assert (status.times_stray, status.at_risk) == (False, ())
    assert plant.change("A", due=1, dry_run=True).new_chances == ()


def test_an_order_that_is_held_or_unconfirmed_gets_no_forecast(tmp_path):
    orders = ("Done", 0, 900, [{0: 10}]), ("Held", 0, 900, [{1: 50}, {1: 50}])
    plant = straying(tmp_path, chains(*orders, ("Open", 0, 900, [{2: 100}]), shops=(0, 0, 0)))
    plant.hold("Held", at=20)
    status = plant.status()
    assert len(status.orders) == 3
    assert [one.name for one in status.forecast.orders] == ["Open"]


def test_a_preview_tells_whose_chance_changes(plant):
    ((order, old, new),) = plant.change("Safe", due=105, dry_run=True).new_chances
    assert (order, old, new) == ("Safe", 1, pytest.approx(0.62, abs=0.1))
    assert plant.change("Safe", due=105).new_chances == ()
    assert [one[:2] for one in plant.undo(dry_run=True).new_chances] == [("Safe", new)]


def test_small_changes_of_a_chance_are_not_listed():
    before = {"same": 0.5, "up": 0.5, "down": 0.9, "gone": 0.5}
    after = {"same": 0.54, "up": 0.7, "down": 0.6, "new": 0.9}
    assert [one.order for one in new_chances(before, after)] == ["new", "down", "up"]


def test_advice_tells_the_chance_that_a_remedy_gives(tmp_path, capsys):
    plant = straying(tmp_path, one_machine(("A", 0, 200, [100])))
    plant.change("A", material=500)
    advice = plant.advise("A")
    assert (advice.chance, advice.remedies[0].kind) == (0, "material")
    assert advice.remedies[0].chance > 0.5
    plant_advice._show(None, advice)
    assert "under 5% to " in capsys.readouterr().out


def test_a_quote_leads_with_the_safe_date(plant, capsys):
    quote = plant.quote(enquiry(105))
    (offer,) = quote.offers
    assert (offer.promise, offer.safe) == (100, pytest.approx(140, abs=12))
    assert offer.chance == pytest.approx(0.62, abs=0.1)
    plant_printing.show_quote(None, quote, False, None)
    row = capsys.readouterr().out.splitlines()[-1]
    assert row.split()[:4] == ["N", "105", str(offer.safe), "100"]
    assert "with a chance of" in row


def test_an_order_that_is_due_on_its_safe_date_is_not_added_at_risk(tmp_path):
    plant = straying(tmp_path, one_machine(("A", 10, 9000, [40])))
    (offer,) = plant.quote(one_machine(("N", 10, None, [100]))).offers
    # Behind A it would end at 150, which is on time only on paper.
    plant.add(one_machine(("N", 10, max(150, offer.safe), [100])))
    assert places(plant)["N1"][1] == 10
    assert plant.status().at_risk == ()


def test_what_was_promised_outlasts_later_events_and_their_undo(plant, tmp_path):
    earlier = plant.down("M3", until=200).event
    plant.add(enquiry(900))
    promised = promises(plant)
    assert promised == {"N": pytest.approx(340, abs=12)}
    plant.undo(event=earlier)
    assert places(plant)["N1"][1] < 200
    assert promises(Plant(tmp_path / "plant.db")) == promised
    plant.undo()
    assert promises(plant) == {}


def test_a_plan_that_is_on_time_on_paper_is_refined_to_hold(tmp_path):
    plant = straying(tmp_path, one_machine(("A", 500, 9000, [300]), ("B", 500, 9000, [300])))
    first, second = sorted("AB", key=lambda name: places(plant)[f"{name}1"])
    plant.pin(f"{second}1")
    plant.change(second, due=1100)
    plant.release(f"{second}1")
    plant.refine(iterations=200)
    assert places(plant)[f"{second}1"] < places(plant)[f"{first}1"]
