"""The steps table. Times are worked out on paper; 1 March 2027 is a Monday."""

import random
from datetime import datetime, timedelta

import pytest

import misa
from tests.support.tables import SHOP, plant, refusal, save_folder, save_xlsx

DATED = {"settings": "start,2027-03-01"}
HEAD = "order,step,machine,time"


def hours(instance):
    """Of each operation, by machine."""
    tick = instance.clock.tick / timedelta(hours=1) if instance.clock else 1
    return {
        operation.name: {
            instance.machines[machine].name: round(ticks * tick, 6)
            for machine, ticks in operation.alternatives
        }
        for operation in instance.operations
    }


def links(instance):
    names = [operation.name.rpartition("/")[2] for operation in instance.operations]
    return {
        name: sorted(names[earlier] for earlier in operation.predecessors)
        for name, operation in zip(names, instance.operations, strict=True)
    }


def last_finish(instance):
    schedule = misa.solve(instance, iterations=200, seed=1, threads=1).schedule
    return instance.clock.date(max(schedule.ends)).replace(tzinfo=None)


def test_one_sheet_with_a_map_is_a_whole_plant(tmp_path):
    (tmp_path / "export.csv").write_text(
        "WO,Where,Seq,Supplier,Out,Promised,Est,State,Matl,Matl_Due\n"
        "1,PLATER,2,PLATER,2,2027-03-09,0,Active,Bar,2027-02-20\n"
        "1,SAW,1,,0,2027-03-09,2,Active,Bar,2027-02-20\n"
        "1,SAW,1,,0,2027-03-09,2,Active,Nut,2027-03-02\n"
        "1,PACK,3,,0,2027-03-09,0.5,Active,Bar,2027-02-20\n"
        "2,SAW,1,,0,2027-02-10,,Closed,Bar,2027-02-01\n"
    )
    (tmp_path / "map.toml").write_text(
        'shifts = [{ days = "Mon-Fri", from = "06:00", to = "14:00" }]\n'
        '[settings]\nstart = "2027-03-01"\n[columns.steps]\nmachine = "Where"\ntime = "Est"\n'
        '"lead time (days)" = "Out"\n"material from" = "Matl_Due"\n'
    )
    instance = misa.read(tmp_path / "export.csv", map=tmp_path / "map.toml")
    assert [machine.name for machine in instance.machines] == ["PACK", "SAW", "PLATER"]
    assert instance.vendors == (2,)
    assert links(instance) == {"1": [], "2": ["1"], "3": ["2"]}
    # The nut comes on Tuesday: sawn by 08:00, back on Thursday at 08:00.
    assert last_finish(instance) == datetime(2027, 3, 4, 8, 30)


def test_orders_of_one_item_keep_their_own_steps_and_whole_times(tmp_path):
    steps = """
        order,line,item,quantity,step,machine,time
        A,1,Pin,50,10,Saw,2
        A,2,Pin,7,20,Mill,1
        A,2,,7.0,10,Lathe,3
    """
    assert hours(plant(tmp_path, {}, steps=steps)) == {
        "A/1/Pin/10": {"Saw": 2},
        "A/2/Pin/10": {"Lathe": 3},
        "A/2/Pin/20": {"Mill": 1},
    }


@pytest.mark.parametrize(
    ("titles", "cells", "expected"),
    [
        ("setup time,time per piece", "1,0.5", 6),
        ("setup time,total run time", "1,4", 5),
        ("setup time,processing time", "1,4", 5),
        ("setup time,time per piece,total time", "1,0.4,5", 5),
        ("setup time,time per piece,total time", "1,0.5,", 6),
    ],
)
def test_the_time_of_ten_pieces(tmp_path, titles, cells, expected):
    instance = plant(tmp_path, {}, steps=f"order,item,qty,machine,{titles}\nA,P,10,Saw,{cells}")
    assert hours(instance) == {"A/P/1": {"Saw": expected}}


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        (f"{HEAD},qty\nA,1,Saw,1,5\nA,2,Saw,1,6", 'row 3, column E (quantity): order "A" has "5"'),
        (f"{HEAD}\nA,1,Saw,1\nA,1,Saw,2", 'row 2 has step 1 on "Saw" already'),
        (f"{HEAD}\nA,1,Saw,1\n,2,Saw,2", "row 3, column A (order): the step needs its order"),
        (f"{HEAD},qty\nA,1,Saw,1,\nA,2,Saw,1,many", 'row 3, column E (quantity): "many" is not'),
        (f"{HEAD},setup\nA,1,Saw,1,1", "ambiguous beside the other"),
        (f"{HEAD},qty done\nA,1,Saw,1,5", "needs its quantity"),
        (f"{HEAD}\nA,1,,1", "the step needs a machine"),
        (f"{HEAD},lead time\nA,1,,,2", "no step runs on a machine"),
        (f"{HEAD}\nTotal,,,2", "table is empty"),
        (HEAD, 'the "steps" table is empty'),
    ],
)
def test_each_mistake_is_named(tmp_path, steps, cause):
    assert cause in refusal(tmp_path, {}, steps=steps)


@pytest.mark.parametrize(
    ("titles", "first", "second", "left"),
    [
        ("status", "done", "open", {"2": 5}),
        ("status", "in progress", "in progress", {"1": 10, "2": 5}),
        ("status", "closed", "closed", {}),
        ("order status", "closed", "", {}),
        ("step status", "closed", "", {"2": 5}),
        ("qty done", "4", "4", {"1": 6, "2": 3}),
        ("qty done", "10", "2", {"2": 4}),
        ("order qty done", "4", "", {"1": 6, "2": 3}),
        ("order status,status", "released,done", "released,", {"2": 5}),
    ],
)
def test_a_status_or_quantity_done_is_the_orders_or_the_steps(
    tmp_path, titles, first, second, left
):
    steps = f"{HEAD},qty,{titles}\nA,1,Saw,10,10,{first}\nA,2,Mill,5,10,{second}\nB,9,Pack,1,1"
    instance = plant(tmp_path, DATED, steps=steps)
    found = {name.rpartition("/")[2]: sum(on.values()) for name, on in hours(instance).items()}
    assert found == {**left, "9": 1}
    assert not any(operation.pin for operation in instance.operations)


def test_totals_are_left_out_with_a_note(tmp_path, caplog):
    steps = f"{HEAD},lead time\nTotal 1,1,Saw,2,\nTotal 1 Total,1,,2,3\nGrand Total,1,,2,3"
    assert list(hours(plant(tmp_path, {}, steps=steps)).values()) == [{"Saw": 2}]
    assert "row 3 (and 1 more row): this row is taken for a total" in caplog.text


def test_a_running_step_stays_on_the_machine_of_its_row(tmp_path):
    steps = f"{HEAD},step status\nA,1,Saw,1,open\nA,1,Mill,4,running"
    instance = plant(tmp_path, DATED, steps=steps)
    assert instance.machines[instance.operations[0].pin.machine].name == "Mill"


def test_material_holds_up_its_own_step_alone(tmp_path):
    steps = f"{HEAD},material from\nA,1,Saw,1,\nA,2,Mill,1,2027-03-03\nA,2,Mill,1,2027-03-02"
    instance = plant(tmp_path, DATED, steps=steps)
    assert [operation.release for operation in instance.operations] == [0, 48 * 60]


def test_the_machines_are_those_that_the_steps_name(tmp_path):
    steps = """
        order,item,step,machine,work centre,time
        A,P,1,Lathe 2,Turning,1
        A,P,2,lathe 1; Lathe 2,Turning,1
        A,P,3,,Turning,1
        A,P,4,,Paint,1
        A,P,5,"Mill, large",,1
    """
    instance = plant(tmp_path, {}, steps=steps, settings="machine lists,one name")
    assert [sorted(on) for on in hours(instance).values()] == [
        ["Lathe 2"],
        ["Lathe 2", "lathe 1"],
        ["Lathe 2", "lathe 1"],
        ["Paint"],
        ["Mill, large"],
    ]


def test_steps_take_the_columns_of_the_routings(tmp_path):
    steps = f"{HEAD},operator,after\nA,1,Saw,2,Fitter,\nA,2,Mill,3,Fitter,none\nA,3,Saw,1,,1; 2"
    instance = plant(tmp_path, DATED, steps=steps, operators="operator\nFitter")
    assert links(instance) == {"1": [], "2": [], "3": ["1", "2"]}
    assert last_finish(instance) == datetime(2027, 3, 1, 6)


def test_steps_stand_beside_a_bill_of_materials_and_stock(tmp_path):
    instance = plant(
        tmp_path,
        DATED,
        steps=f"{HEAD},item,qty\nA,1,Bench,4,Desk,2\nB,5,Bench,8,desk,4",
        bom="parent,component,quantity\nDesk,Leg,4\nShelf,Leg,2",
        routings="item,machine,time per piece\nLeg,Saw,1",
        stock="item,quantity\nLeg,3\nDesk,1",
    )
    assert hours(instance) == {
        "A/Desk/1": {"Bench": 2},
        "A/Leg/1": {"Saw": 1},
        "B/Desk/5": {"Bench": 8},
        "B/Leg/1": {"Saw": 16},
    }


def test_steps_join_a_table_of_orders(tmp_path):
    instance = plant(
        tmp_path,
        DATED,
        orders="order,qty,due,status\nA,4,2027-03-01,open\nB,1,,closed",
        steps="order,step,machine,time per piece,status\nA,1,Saw,1,done\nA,2,Saw,2,\nB,1,Saw,1,",
    )
    assert [(product.name, product.due) for product in instance.products] == [("A", 24 * 60)]
    assert list(hours(instance).values()) == [{"Saw": 8}]


def test_steps_beside_orders_and_routings_count_from_version_2(tmp_path):
    steps = f"{HEAD}\nA,7,Mill,3"
    assert "this table is not read" in refusal(tmp_path, SHOP, steps=steps)
    instance = plant(tmp_path, SHOP, steps=steps, settings="format version,2")
    assert hours(instance) == {"A/P/7": {"Mill": 3}}


TWINS = "step,step name,machine,time\n10,Cut,Saw,1\n20,Weld,Mill,2\n20,Sew,Saw,3\n30,Pack,Saw,1"


def twins(table):
    title, cell = ("item", "P") if table == "routings" else ("order", "A")
    head, *rows = TWINS.splitlines()
    text = "\n".join([f"{title},{head}", *(f"{cell},{row}" for row in rows)])
    return {**SHOP, "routings": None, table: text}


@pytest.mark.parametrize("table", ["routings", "steps"])
def test_steps_of_one_number_are_alternatives_or_parallel(tmp_path, table):
    instance = plant(tmp_path, twins(table), settings="same step number,alternatives")
    assert hours(instance)["A/P/20"] == {"Mill": 2, "Saw": 3}
    instance = plant(tmp_path, twins(table), settings="same step number,parallel")
    assert links(instance) == {
        "10": [],
        "20 (Sew)": ["10"],
        "20 (Weld)": ["10"],
        "30": ["20 (Sew)", "20 (Weld)"],
    }


def test_parallel_steps_have_their_own_progress_and_share_a_component(tmp_path):
    steps = f"""
        {HEAD},item,step name,status
        A,1,Saw,1,P,Cut,done
        A,1,Mill,2,P,Sew,open
        A,2,Saw,1,P,Pack,
    """
    parallel = {"settings": "same step number,parallel"}
    assert hours(plant(tmp_path, parallel, steps=steps)) == {
        "A/P/1 (Sew)": {"Mill": 2},
        "A/P/2": {"Saw": 1},
    }
    bom = "parent,component,step,lead time (h)\nP,Nut,20,5"
    instance = plant(tmp_path, twins("routings") | parallel, bom=bom)
    assert [operation.release for operation in instance.operations] == [0, 5, 5, 0]


def test_a_repeated_row_of_the_routings_is_one(tmp_path):
    routings = "item,step,machine,time\nP,10,Saw,1\nP,10,Saw,1\nP,010,saw,60 min"
    assert hours(plant(tmp_path, SHOP, routings=routings)) == {"A/P/10": {"Saw": 1}}


def test_fractions_of_a_second_are_rounded_up_with_one_note(tmp_path, caplog):
    tables = SHOP | {
        "orders": "order,item,qty,arrival\nA,P,37,2027-03-01 00:00:01.25",
        "routings": """
            item,step,machine,time per piece,transfer quantity,wait after,lead time
            P,10,Saw,0.0167,3,0.0001,
            P,20,Mill,0.0001,,,
            P,30,,,,,0.0002
        """,
    }
    instance = plant(tmp_path, tables)
    # 37 x 60.12 s, 37 x 0.36 s and 0.72 s.
    assert [operation.alternatives[0][1] for operation in instance.operations] == [2225, 14, 1]
    assert (instance.products[0].arrival, instance.steps[0].wait_after) == (2, 1)
    assert caplog.text.count("rounded up") == 1
    strict = "start,2027-03-01\nrounding,none"
    assert "2224.44 s for a quantity of 37" in refusal(tmp_path, tables, settings=strict)


def random_tables(draw, as_steps):
    """Orders with stock to share, alternatives, repeated rows, vendors and progress."""
    orders, steps = [], []
    for order in "ABC":
        due = f"2027-03-01 {draw.randint(2, 4):02}:00"
        orders.append([order, draw.choice("PQ"), draw.randint(1, 3), due, draw.randint(1, 3)])
    for owner in orders if as_steps else (["P"], ["Q"]):
        for step in draw.sample([5, 10, 20, 100], 2):
            rows = [[step, name, draw.randint(1, 3), "", ""] for name in draw.sample("XYZ", 2)]
            rows = draw.choice([rows, rows[:1], rows[:1] * 2, [[step, "V", 0, "V", 2]]])
            for row in rows:
                date = draw.choice(["", "", "2027-03-01 01:00", "2027-03-01 02:00"])
                steps.append([*owner, *row, *([date] if as_steps else [])])
    of_order = ["order", "item", "quantity", "due", "weight"]
    of_step = ["step", "machine", "time per piece", "vendor", "lead time (h)"]
    tables = {"stock": [["item", "quantity"], ["P", 1]]}
    if as_steps:
        return tables | {"steps": [[*of_order, *of_step, "material from"], *steps]}
    return tables | {
        "machines": [["machine"], *map(list, "XYZ")],
        "orders": [of_order, *orders],
        "routings": [["item", *of_step], *steps],
    }


def shuffled(draw, table):
    columns = draw.sample(range(len(table[0])), len(table[0]))
    rows = [table[0], *draw.sample(table[1:], len(table) - 1)]
    return [[row[column] for column in columns] for row in rows]


def meaning(instance):
    """All that a plan depends on, by names."""
    operations = instance.operations
    return (
        {product.name: product for product in instance.products},
        hours(instance),
        {
            one.name: (one.release, {operations[at].name for at in one.predecessors})
            for one in operations
        },
    )


@pytest.mark.parametrize("seed", range(8))
def test_shuffling_rows_and_columns_changes_nothing(tmp_path, seed):
    draw = random.Random(seed)
    tables = random_tables(draw, as_steps=seed % 2)
    mixed = {name: shuffled(draw, table) for name, table in tables.items()}
    first, second = (plant(tmp_path, DATED | one) for one in (tables, mixed))
    assert meaning(first) == meaning(second)
    results = [
        misa.solve(one, algorithm="cpsat", threads=1, iterations=10**6) for one in (first, second)
    ]
    assert results[0].objective == results[1].objective == results[1].lower_bound


def test_a_workbook_of_one_sheet_reads_as_its_csv_file(tmp_path):
    steps = [list(map(str, row)) for row in random_tables(random.Random(1), True)["steps"]]
    tables = {"steps": [[*row, "2027-03-01" if at else "arrival"] for at, row in enumerate(steps)]}
    book = save_xlsx(tmp_path / "export.xlsx", {"Report": tables["steps"]})
    assert misa.read(book) == misa.read(save_folder(tmp_path / "csv", tables) / "steps.csv")
