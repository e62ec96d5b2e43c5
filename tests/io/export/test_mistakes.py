import random
import re
from datetime import date, datetime, time, timedelta

import pytest

from misa import InputError, Instance, read
from misa.io.export.notes import Remarks
from misa.io.export.reading import instance_from
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Sheet, Unreadable
from tests.support.tables import PUMPS, RULED, SHOP, grids, plant, refusal, save_xlsx


def test_all_mistakes_come_at_once_with_their_places(tmp_path):
    tables = PUMPS | {
        "machines": PUMPS["machines"].rstrip() + "\nOven,Paint,,Dya",
        "bom": "parent,component\nPump,Shaft\nShaft,Pump\nPump,Shaftt",
        "routings": "item,step,machine,time\nPump,10,Bench,=1+1\nShaft,10,Lathe 1,2",
    }
    with pytest.raises(InputError) as error:
        read(save_xlsx(tmp_path / "p.xlsx", tables))
    head, *lines = str(error.value).replace(f"{tmp_path / 'p.xlsx'}, sheet ", "").split("\n  ")
    expected = [
        "routings, row 2, column D (time): the formula has no stored value",
        'routings, row 3, column C (machine): unknown machine "Lathe 1". Did you mean "Lathe-1"?',
        'transport: the transport time between "Machining" and "Paint" is missing',
        'transport: the transport time between "Assembly" and "Paint" is missing',
        'machines, row 5, column D (shift pattern): unknown shift pattern "Dya". '
        'Did you mean "Day"?',
        'bom, row 4, column B (component): item "Shaftt" has no routing. Did you mean "Shaft"?',
        "bom, row 3, column B (component): the bill of materials has a loop: Pump -> Shaft -> Pump",
    ]
    assert head == "7 mistakes:"
    assert [line[: len(start)] for line, start in zip(lines, expected, strict=True)] == expected


SHIFTS = "shift pattern,days,from,to\n"
ORDERS = "order,item,arrival,quantity,weight,output shop\n"


@pytest.mark.parametrize(
    ("table", "text", "cause"),
    [
        ("orders", None, 'the "orders" table is missing'),
        ("orders", "item,due", 'the "orders" table is empty'),
        ("routings", None, 'the "routings" table is missing'),
        ("machines", None, 'the "machines" table is missing'),
        ("transport", None, 'a "transport" table is needed'),
        ("transport", "from,to,time\nMachining,Assembly,1\nMachining,Assembly,2", "another time"),
        ("shifts", SHIFTS + "Day,none,08:00,16:00", 'machine "Lathe-1" never works'),
        ("shifts", SHIFTS + "Day,Mon,08:00,08:00", "never works"),
        ("shifts", SHIFTS + "Day,Mon-Fry,08:00,16:00", 'Did you mean "friday"'),
        ("shifts", SHIFTS + "Day,Mon,6.30,16:00", "ambiguous"),
        ("downtime", "machine,from,to\nBench,2027-01-01,9999-12-31", '"Bench" never works'),
        ("downtime", "machine,from,to\nBench,2027-03-02 08:00,", "needs an end"),
        ("downtime", "machine,from,to\nBench,2027-03-05,2027-03-02", "must end after"),
        ("orders", ORDERS + "A,Pump,03/04/2027", "ambiguous"),
        ("orders", ORDERS + "A,Pump,2027-03-01,-1", "0 or more"),
        ("orders", ORDERS + "A,Pump,2027-03-01,1,0.0001", "three decimals"),
        ("orders", ORDERS + "A,Pump,2027-03-01,1,1,Machining", "has no machine there"),
        ("orders", ORDERS + "A,Pump,2027-03-01\nA,Pump,2027-03-02", "in row 2 already"),
        ("orders", ORDERS + "A,Seal,2027-03-01", '"Seal" has no routing'),
        ("bom", "parent,component,step\nPump,Shaft,30", "are 10, 20, 100"),
        ("bom", "parent,component,bought\nPump,Shaft,yes", "bought, but has a routing"),
        ("routings", PUMPS["routings"].rstrip() + "\nPump,10,Bench,1", "same step number"),
        ("routings", PUMPS["routings"].rstrip() + "\nPump,30,Bench,1 day", "shift or 24 hours"),
        ("routings", PUMPS["routings"].rstrip() + "\nPump,n/a,Bench,1", '"n/a" is no number'),
        ("setups", "from,to,time\nSteel,Stel,1", 'Did you mean "Steel"'),
        ("setusp", "from,to,time", 'Did you mean "setups"'),
        ("settings", "tick,1 h", "30 min is not a whole number of ticks of 1 h"),
        ("settings", "time zone,Mars", "unknown time zone"),
        ("settings", "time zome,UTC", 'Did you mean "time zone"'),
        ("settings", "format version,4", "Upgrade MISA"),
        ("orders", ORDERS + "A,\x1b[2J,2027-03-01", r'"\\x1b\[2J"'),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_each_mistake_is_named(tmp_path, table, text, cause):
    assert re.search(cause, refusal(tmp_path, **{table: text}))


def test_an_explosion_is_refused_before_it_is_made(tmp_path):
    message = refusal(
        tmp_path,
        orders="item,arrival\nP0,2027-03-01",
        bom=[["parent", "component"], *([f"P{i // 2}", f"P{i // 2 + 1}"] for i in range(120))],
        routings=[["item", "machine", "time"], *([f"P{i}", "Bench", 1] for i in range(61))],
        settings="repeated lines,add up",
    )
    assert "row 2, column A (item)" in message
    assert "limit of 1,000,000 operations" in message


def test_the_nearest_name_is_found_among_many(tmp_path):
    machines = [["machine"], *([f"Cell {number} press"] for number in range(1000))]
    routings = "item,machine,time\nPump,Xell 712 press,1"
    message = refusal(tmp_path, machines=machines, routings=routings)
    assert 'Did you mean "Cell 712 press"?' in message


ODD_CELLS = [
    *("", "x", "-1", "0", "1e99", "1,500", "any", ",", "24:00", "99:00", "²", "9999-12-31"),
    *("0001-01-01", "9999-12-31 23:59", "2027-03-28 02:30", "03/04/2027", "1 s", "900000 weeks"),
    *(True, 0.1234567, float("inf"), 46447, time(6), timedelta(days=-1), date(1900, 1, 2)),
    *(datetime.max, datetime.min, Unreadable("no value")),
]
EVERY_TABLE = PUMPS | {
    "holidays": "date,from,to\n2027-03-08,10:00,12:00",
    "setups": ",Steel\nSteel,1",
    "settings": "start,2027-03-01\ntime zone,Europe/Berlin\ntick,1 min\ndate order,\nunit,h",
}


@pytest.mark.parametrize("seed", range(5))
def test_no_odd_cell_gets_past_as_another_error(seed):
    draw, outcomes = random.Random(seed), set()
    for _ in range(50):
        tables = grids(RULED if seed > 2 else EVERY_TABLE | ({} if seed else {"settings": None}))
        row = draw.choice([row for rows in tables.values() for row in rows])
        row[draw.randrange(len(row))] = draw.choice(ODD_CELLS)
        sheets = {name: Sheet(name, rows, name) for name, rows in tables.items()}
        try:
            outcomes.add(type(instance_from(sheets, "plant", Mistakes(), Remarks())))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {Instance, InputError}


@pytest.mark.parametrize(
    ("changes", "code", "field", "place"),
    [
        ({"orders": "item\nPomp"}, "no-routing", "item", "orders.csv, row 2, column A (item)"),
        ({"orders": "order\nA"}, "missing-column", "item", "orders.csv, row 1"),
        ({"orders": "item,status\nP,Z9"}, "unknown-status", "status", "row 2, column B (status)"),
        ({"routings": "item,machine,time\nP,Sow,1"}, "unknown-name", "machine", "B (machine)"),
        ({"machines": None}, "missing-table", None, "plant0"),
    ],
)
def test_a_mistake_has_a_code_a_field_and_a_place_and_names_no_flag(
    tmp_path, changes, code, field, place
):
    with pytest.raises(InputError) as refused:
        plant(tmp_path, SHOP, **changes)
    (issue,) = (one for one in refused.value.issues if one.code != "how-to-answer")
    assert (issue.code, issue.field) == (code, field)
    assert issue.location.endswith(place)
    assert "--" not in str(issue)
