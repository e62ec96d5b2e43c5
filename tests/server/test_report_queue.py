"""Reports from several tablets at once, through the server."""

from concurrent.futures import ThreadPoolExecutor

from misa import Plant
from misa.live import journal
from tests.support.floors import chains, create, places
from tests.support.serving import Client, served

TABLETS = 6


def test_each_tablet_gets_its_own_answer_and_the_plan_has_all_reports(tmp_path, monkeypatch):
    for limit in ("SEARCHED_ALONE", "REPAIRED_ALONE", "REPAIRED_IN_RUSH"):
        monkeypatch.setattr(journal, limit, 0)
    orders = [(f"O{n}-", 0, 99, [{n: 10}, {n: 10}]) for n in range(TABLETS)]
    create(tmp_path, chains(*orders, shops=(0,) * TABLETS))
    with served(tmp_path / "plant.db") as server:

        def send(number):
            with Client(server.url, server.secret) as tablet:
                return tablet.event("overrun", operation=f"O{number}-1", until=20 + number, at=5)

        with ThreadPoolExecutor(TABLETS + 1) as pool:
            *answers, unknown = pool.map(send, range(TABLETS + 1))
    assert unknown.status_code == 422
    plant = Plant(tmp_path / "plant.db")
    history, plan = plant.history(), places(plant)
    for number, answer in enumerate(answers):
        told = history[answer.json()["event"] - 1].description
        assert told == f"O{number}-1 runs until {20 + number}"
        assert plan[f"O{number}-2"] == (f"M{number}", 20 + number, 30 + number)
