from datetime import date, datetime, time, timedelta

import pytest

import misa
from misa import InputError
from misa.cli.main import main
from misa.io.export.maps import map_file
from tests.support.tables import grid, save_folder, save_xlsx, without_map

START = {"settings": {"start": date(2027, 3, 1)}}
PLANT = {
    "machines": "machine\nSaw\nMill",
    "orders": "order,item,quantity\nA,P,10",
    "routings": "item,step,machine,time\nP,10,Saw,2",
}
STEPS = "Auftrag,Vorgang,Platz,Dauer\nA,10,Saw,30\nA,20,Mill,90\n"
TITLES = {"order": "Auftrag", "step": "Vorgang", "machine": "Platz", "time (min)": "Dauer"}
TOML = """
[settings]
start = 2027-03-01
[columns.steps]
order = "Auftrag"
step = "Vorgang"
machine = "Platz"
"time (min)" = "Dauer"
"""


def minutes(instance):
    """The time of each operation, by its name."""
    tick = instance.clock.tick / timedelta(minutes=1)
    return {one.name: one.alternatives[0][1] * tick for one in instance.operations}


def read(tmp_path, map, **tables):
    folder = tmp_path / f"plant{len(list(tmp_path.iterdir()))}"
    return without_map(misa.read(save_folder(folder, PLANT | tables), map=START | map))


def refusal(tmp_path, map, **tables):
    with pytest.raises(InputError) as error:
        read(tmp_path, map, **tables)
    return str(error.value)


def file(tmp_path, text, name="export.csv"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


def test_a_file_a_dict_and_a_shipped_map_say_the_same(tmp_path, monkeypatch):
    export, path = file(tmp_path, STEPS), file(tmp_path, "\ufeff" + TOML, "erp.toml")
    monkeypatch.setattr(map_file, "SHIPPED", tmp_path)
    instance = without_map(misa.read(export, map=path))
    assert list(minutes(instance).values()) == [30, 90]
    assert instance == without_map(misa.read(export, map=START | {"columns": {"steps": TITLES}}))
    assert instance == without_map(misa.read(export, map="ERP"))
    with pytest.raises(InputError, match=r'unknown map "erpp"\. Did you mean "erp"'):
        misa.read(export, map="erpp")


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"time": "Real"}, 4 * 60),
        ({"time (min)": "Real"}, 4),
        ({"time": "Est_Mins"}, 6),
        ({"time (h)": "est mins"}, 6 * 60),
        ({"time per piece": "time"}, 10 * 2 * 60),
        ({"time per batch": "Real"}, 4 * 60),
        ({"time per batch": "Real", "time per piece": "Real"}, (4 + 10 * 4) * 60),
        ({"time per piece (pcs/h)": "Real"}, 10 * 15),
        ({"time per piece (h/100)": "Real"}, 24),
        ({"time per piece": "PartsPerHour"}, 10 * 3),
        ({"time": "Real", "time unit": "In #2"}, 4),
        ({"time": "Real", "time unit": {"value": "min"}}, 4),
        ({"time per batch": {"value": "15 min"}, "time per piece (min)": "Real"}, 55),
    ],
)
def test_the_maps_word_beats_the_titles(tmp_path, columns, expected):
    routings = "item,step,machine,time,Real,Est_Mins,PartsPerHour,In,In\nP,10,Saw,2,4,6,20,h,min"
    instance = read(tmp_path, {"columns": {"routings": columns}}, routings=routings)
    assert list(minutes(instance).values()) == [expected]


def test_the_maps_settings_beat_those_of_the_file(tmp_path):
    settings = "start,2026-01-05\ntime unit,hours\nobjective,makespan\ndate order,MDY"
    stated = {"Start": "01/03/2027", "time_unit": "min", "day first": True, "buffer (h)": 2}
    instance = read(tmp_path, {"settings": stated}, settings=settings)
    assert instance.clock.start == datetime(2027, 3, 1)
    assert list(minutes(instance).values()) == [2]
    assert (instance.objective, instance.buffer) == ("makespan", 120)


def test_tables_in_the_map_read_as_those_in_files(tmp_path):
    rows = {
        "machines": [{"machine": "Saw", "shop": 1}, {"machine": "Mill", "shop": 2, "places": 2}],
        "shifts": [{"days": ["Mon", "Wed"], "from": time(6), "to": "14:00"}],
        "holidays": [{"date": date(2027, 3, 3)}],
        "transport": [{"from": 1, "to": 2, "time (min)": 20}],
    }
    assert read(tmp_path, rows) == read(
        tmp_path,
        {},
        machines="machine,shop,places\nSaw,1,\nMill,2,2",
        shifts='days,from,to\n"Mon, Wed",06:00,14:00',
        holidays="date\n2027-03-03",
        transport="from,to,time\n1,2,20 min",
    )


def test_one_sheet_serves_as_components_and_operations(tmp_path):
    structure = """
        Product,Component,Quantity,Operation,Machine,Time
        P,Leg,4,10,Saw,1
        ,,,20,Mill,2
        Leg,Tube,2,10,Saw,3
        ,Foot,1,,,
    """
    items = "item,lead time (h)\nTube,5\nFoot,7"
    map = {
        "sheets": {"bom": "export *", "routings": "Export 0301.csv"},
        "columns": {"bom": {"parent": "Product"}},
        "fill_down": {"bom": ["Product"], "routings": ["Product"]},
    }
    assert read(tmp_path, map, routings=None, items=items, **{"Export 0301": structure}) == read(
        tmp_path,
        {},
        items=items,
        bom="parent,component,quantity\nP,Leg,4\nLeg,Tube,2\nLeg,Foot,1",
        routings="item,step,machine,time\nP,10,Saw,1\nP,20,Mill,2\nLeg,10,Saw,3",
    )


def test_a_title_that_two_tables_of_a_sheet_claim_needs_the_maps_word(tmp_path):
    tables = {"orders": "order,item,quantity,component,lead time (h)\nA,P,10,Tube,5"}
    map = {"sheets": {"bom": "orders", "orders": "orders"}, "columns": {"bom": {"parent": "item"}}}
    assert 'columns.orders.quantity = "quantity"' in refusal(tmp_path, map, **tables)
    map["columns"]["orders"] = {"quantity": "quantity"}
    bom = "parent,component,lead time (h)\nP,Tube,5"
    assert read(tmp_path, map, **tables) == read(tmp_path, {}, bom=bom)


def test_the_routings_serve_as_the_list_of_machines(tmp_path):
    routings = "item,step,machine,time\nP,10,Saw,2\nP,20,Mill,1\nP,30,Saw,1"
    map = {"sheets": {"machines": "routings", "routings": "routings"}}
    assert read(tmp_path, map, machines=None, routings=routings) == read(
        tmp_path, {}, routings=routings
    )


def test_a_new_order_inherits_nothing_from_the_one_above(tmp_path):
    text = "due,order,machine,time\n2027-03-02,A,Saw,1\n,,Mill,1\n\n,B,Saw,1\n,,Mill,1"
    instance = misa.read(
        file(tmp_path, text), map=START | {"fill_down": {"steps": ["due", "order"]}}
    )
    assert [(one.name, one.due) for one in instance.products] == [("A", 2 * 24 * 60), ("B", None)]
    assert len(instance.operations) == 4


def test_what_is_ignored_is_neither_read_nor_named(tmp_path, caplog):
    map = {"ignore": {"orders": ["Start date", "Wieght"], "sheets": ["shifts", "old*"]}}
    orders = "order,item,quantity,Start date,Wieght\nA,P,10,2027-04-01,3"
    instance = read(tmp_path, map, orders=orders, shifts="x\n1", old_orders="x\n1")
    assert not caplog.messages
    assert instance == read(tmp_path, {})


def test_the_export_may_lack_what_is_optional(tmp_path):
    map = {
        "optional": ["Termin", "Lager"],
        "sheets": {"stock": "Lager"},
        "columns": {"orders": {"due": "Termin"}, "stock": {"item": "Teil"}},
    }
    assert read(tmp_path, map) == read(tmp_path, {})


@pytest.mark.parametrize(
    ("map", "cause"),
    [
        ({"colums": {}}, 'unknown key "colums". Did you mean "columns"?'),
        ({"start": "2027-03-01"}, "Put it under a line [settings]"),
        ({"settings": {"strat": 1}}, 'unknown setting "strat". Did you mean "start"?'),
        ({"settings": {"shifts": [{"days": "Mon"}]}}, "must stand at the top of the map"),
        ({"settings": {"start": "soon"}}, 'the map, [settings] start: "soon"'),
        ({"settings": {"encoding": "rot13"}}, '"rot13" is no encoding'),
        ({"version": 3}, "Upgrade MISA"),
        ({"columns": []}, "expected lines of the form"),
        ({"columns": {"routngs": {}}}, 'Did you mean "routings"?'),
        ({"columns": {"orders": {"quantty": "x"}}}, 'Did you mean "quantity"?'),
        ({"columns": {"orders": {"Termin": "due"}}}, 'on the right: due = "Termin"'),
        ({"columns": {"orders": {"qty": "item", "quantity": "item"}}}, "a second time"),
        ({"columns": {"orders": {"quantity": 5}}}, "{ value = ... }"),
        ({"columns": {"orders": {"quantity": {"value": "x"}}}}, '[columns.orders] quantity: "x"'),
        ({"columns": {"orders": {"quantity (h)": "quantity"}}}, "takes no unit"),
        ({"columns": {"routings": {"time (kg)": "time"}}}, '"kg" is no unit of time'),
        ({"columns": {"routings": {"time (pcs/h)": "time"}}}, 'its key is "time per piece"'),
        ({"columns": {"routings": {"time": "tmie"}}}, 'no title "tmie". Did you mean "time"?'),
        ({"columns": {"stock": {"item": "x"}}}, "has no stock table"),
        ({"sheets": {"orders": "ordres"}}, 'no file "ordres". Did you mean "orders.csv"?'),
        ({"ignore": {"orders": ["itme"]}}, 'no title "itme"'),
        ({"ignore": {"sheets": ["notes"]}}, 'no file "notes"'),
        ({"fill_down": {"orders": ["itme"]}}, 'no title "itme"'),
        ({"statuses": {"done": ["X"], "closed": ["x"]}}, '"x" is done already'),
        ({"statuses": {"close": ["X"]}}, 'Did you mean "closed"?'),
        ({"shifts": {"days": "Mon"}}, "expected rows"),
        ({"holidays": [{"dat": 1}]}, 'holidays, entry 1: unknown column "dat"'),
        ({"holidays": [{"date": "2027-03-02"}, {"date": "x"}]}, "holidays, entry 2, date:"),
        ({"machines": [{"machine": "Saw"}], "sheets": {"machines": "x"}}, "one or the other"),
    ],
)
def test_each_mistake_is_named_once(tmp_path, map, cause):
    message = refusal(tmp_path, map)
    assert cause in message
    assert "\n" not in message


def test_a_map_is_only_for_tables(tmp_path):
    misa.write(misa.read(file(tmp_path, "1 1\n1 1 1 5\n", "a.fjs")), tmp_path / "a.json")
    for name, format in (("a.fjs", None), ("a.json", None), ("export.csv", "json")):
        with pytest.raises(InputError, match="a map is for tables"):
            misa.read(tmp_path / name, format=format, map={})
    with pytest.raises(InputError, match=r"bad.toml: this is no TOML file.*line 1"):
        misa.read(tmp_path / "a.json", map=file(tmp_path, "lead time = 3", "bad.toml"))


def test_a_lone_table_is_the_steps_whatever_its_name(tmp_path):
    text = "order,step,machine,time\n1,10,7,2\n1,20,8,3\n"
    expected = misa.read(file(tmp_path, text, "steps.csv"))
    assert [one.alternatives[0][1] for one in expected.operations] == [2, 3]
    (tmp_path / "wide.txt").write_text(text.replace(",", "\t"), encoding="utf-16")
    for path in (
        file(tmp_path, text, "orders.csv"),
        file(tmp_path, text.replace(",", "\t"), "export.txt"),
        file(tmp_path, text.replace("order", "[order]"), "export"),
        tmp_path / "wide.txt",
        save_xlsx(tmp_path / "a.xlsx", {"Operations": grid(text)}),
        save_xlsx(tmp_path / "b.xlsx", {"Read me": "Hello", "Data": grid(text), "Sheet3": []}),
        save_folder(tmp_path / "folder", {"dump": text}),
    ):
        assert misa.read(path) == expected, path


def test_a_text_instance_is_no_table_whatever_its_name_and_title(tmp_path):
    expected = misa.read(file(tmp_path, "2 2\n0 3 1 4\n1 2 0 5\n", "plain.txt"))
    text = "job, machine, time\n2 2\n0 3 1 4\n1 2 0 5\n"
    assert misa.read(file(tmp_path, text, "shop.csv")) == expected


def test_what_is_missing_points_to_inspect(tmp_path):
    with pytest.raises(InputError, match=r'no column "order".*misa inspect'):
        misa.read(file(tmp_path, STEPS))
    assert "misa inspect" in refusal(tmp_path, {}, routings=None)


def test_solve_many_takes_a_map(tmp_path):
    map = {"columns": {"steps": TITLES}, **START}
    (result,) = misa.solve_many(file(tmp_path, STEPS), map=map, iterations=5, workers=1)
    assert max(result.schedule.ends) == 120


def test_the_commands_take_a_map(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    file(tmp_path, STEPS), file(tmp_path, TOML, "map.toml")
    budget = "--iterations 5 --threads 1"
    for command in (
        f"solve export.csv -o plan.csv {budget}",
        "check export.csv plan.csv",
        "report export.csv plan.csv -o plan.html",
        "convert export.csv plant.json",
        f"simulate export.csv {budget}",
        f"batch export.csv -o out --workers 1 {budget}",
        f"compare export.csv --algorithms greedy --runs 1 --workers 1 {budget}",
        f"plant init plant.db export.csv {budget}",
        "plant quote plant.db export.csv --prefix new --at 2027-03-01",
        "plant add plant.db export.csv --prefix new --at 2027-03-01",
    ):
        assert main([*command.split(), "--map", "map.toml"]) == 0, capsys.readouterr().err
    assert main(["solve", "--example", "--map", "map.toml"]) == 2
