import misa
from tests.support.sawmill import TABLES, export, token
from tests.support.serving import Client, refusal

UNCLEAR = export(orders=f"{TABLES['orders']}C,P,1,03/04/2099\n")


def test_a_partial_upload_waits_and_only_a_planner_answers_it(api, path):
    api.take("sync", UNCLEAR, dry_run=True)
    assert api.read("inbox")["waiting"] is None
    (faulty,) = api.take("sync", UNCLEAR)["faulty"]
    assert "map" not in faulty["faults"][0]
    assert api.read("board")["faulty"] == [faulty]
    with Client(api.url, token(path, "floor")) as tablet:
        waiting = tablet.read("inbox")["waiting"]
        assert tablet.post("/api/inbox/take", json={}).status_code == 403
    (question,) = waiting["questions"]
    assert question["location"].startswith("orders.csv, row 4")

    def take(**fields):
        return api.post("/api/inbox/take", json={"digest": waiting["digest"], **fields})

    assert refusal(take(answers=[{"colums": {}}])) == (422, "answers")
    assert take(digest="other").status_code == 409
    terms = {"answers": [question["answers"][0]["map"]], "id": "answer"}
    shown = take(**terms, dry_run=True).json()
    assert take(**terms, based_on=shown["based_on"]).json()["faulty"] == []
    assert take(**terms).json()["repeated"]
    assert api.read("inbox")["waiting"] is None
    assert '"date order" = "DMY"' in api.read("inbox/map")["map_text"]
    assert len(misa.Plant(path).status().orders) == 3
