"""Scenarios over HTTP, and the thread that compares them."""

import threading
import time

import pytest

from misa.views import scenarios
from tests.support.evening_shop import ENQUIRY, EVENINGS, evening_shop
from tests.support.serving import planner


@pytest.fixture
def path(tmp_path):
    evening_shop(tmp_path).save_scenario("Evenings", [EVENINGS])
    return tmp_path / "plant.db"


def post(api, route, **body):
    return api.post(f"/api/scenarios/{route}", json=body)


def test_a_scenario_is_saved_compared_and_applied(api):
    assert post(api, "save", name="Evenings", changes=[ENQUIRY], append=True).ok
    assert post(api, "compare").json()["plans"] == 2
    while not ((run := api.read("scenarios/comparison"))["comparison"] or run["error"]):
        time.sleep(0.01)
    (outcome,) = run["comparison"]["scenarios"]
    assert outcome["changed"][0]["due"] == "2099-03-04T00:00:00"
    applied = post(api, "apply", name="Evenings").json()
    assert applied["late_orders"] == outcome["figures"]["late"] == 1
    assert api.read("scenarios")["scenarios"][0]["applied"] == applied["event"]


def test_bad_input_names_its_field_and_changes_nothing(api, path):
    content = path.read_bytes()
    for change, field in [
        (EVENINGS | {"hours": "late"}, "hours"),
        (EVENINGS | {"hours": 5}, "hours"),
        (ENQUIRY | {"quantity": "many"}, "quantity"),
        ({"type": "add", "orders": str(path.parent / "tables")}, "orders"),
        ({"type": "undo"}, "type"),
    ]:
        answer = post(api, "save", name="New", changes=[change])
        assert (answer.status_code, answer.json()["field"]) == (422, field)
    assert post(api, "compare", names=["None"]).json()["field"] == "names"
    assert post(api, "delete", name="Evenings", change=2).json()["field"] == "change"
    assert path.read_bytes() == content


def test_reports_go_on_during_a_comparison_and_it_ends_with_the_server(path, monkeypatch):
    searching = threading.Event()

    class Endless:
        def __init__(self, floor, stop):
            searching.set()
            while not stop():
                time.sleep(0.005)

    monkeypatch.setattr(scenarios, "Rescheduler", Endless)
    with planner(path) as api:
        post(api, "compare")
        assert post(api, "compare").json()["number"] == 2
        assert searching.wait(30)
        assert api.apply("start", operation="A/P/10")["event"] == 2
        assert api.read("scenarios/comparison")["comparison"] is None
    assert not [one for one in threading.enumerate() if one.name.startswith("misa scenario")]
