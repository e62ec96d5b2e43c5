import pytest

from tests.support.questions import answered
from tests.support.tables import SHOP, save_folder


@pytest.mark.parametrize(
    ("table", "titles", "cells", "hours"),
    [
        ("steps", "run", "2", {"for one piece": 20, "for all pieces": 2}),
        ("steps", "setup,time", "1,4", {"on top": 5, "includes the setup": 4}),
        ("steps", "time per piece,total run time", "1,4", {'time" counts': 4, "piece counts": 10}),
        ("routings", "setup,time", "1,4", {"the time per piece": 41, "the sum": 1}),
        ("routings", "time,base quantity", "4,5", {"so many pieces": 8, "any quantity": 4}),
        ("routings", "time,lead time (h)", "4,9", {"does not count": 4, "away": 9, "a wait": 4}),
    ],
)
def test_a_time_with_two_meanings_is_asked_about(tmp_path, table, titles, cells, hours):
    tables = SHOP | {"orders": "order,item,quantity\nA,P,10", "routings": None}
    key, name = ("order", "A") if table == "steps" else ("item", "P")
    tables[table] = f"{key},machine,{titles}\n{name},Saw,{cells}"
    path = save_folder(tmp_path / "plant", tables)
    found = {purpose: answered(path, purpose).operations[0].alternatives[0][1] for purpose in hours}
    assert found == {purpose: count * 60 for purpose, count in hours.items()}
