"""A clean export that is respelled, reordered and padded gives the same instance, or a question."""

import random
import re
import unicodedata

import pytest

from misa import InputError, read
from tests.support.tables import grids, save_folder, save_xlsx

SEEDS = 8

PLANT = {
    "machines": """
        machine,shop,work centre,shift pattern,starting family,places,efficiency
        Säge 1,Hall Est,Cutting,Day shift,Crème,,80%
        Säge 2,Hall Est,Cutting,Two shifts,,,100%
        Paint booth,Hall West,Coating,Day shift,Dark red,,100%
        310,Hall West,Fitting,Day shift,,2,125%
    """,
    "transport": "from,to,time (min)\nHall Est,Hall West,20\nHall West,Hall Est,30",
    "operators": """
        operator,skills,shift pattern
        Zoë Kim,Spray work; Rough cut,Day shift
        Ann Lee,Rough cut,Two shifts
    """,
    "shifts": """
        shift pattern,days,from,to
        Day shift,Mon-Thu,08:00,16:00
        Day shift,Fri,08:00,13:00
        Two shifts,Mon-Fri,06:00,22:00
    """,
    "downtime": "machine,date\nSäge 1,2027-03-03\nAnn Lee,2027-03-04\nCoating,2027-03-09",
    "setups": """
        machine,from,to,time (min)
        Paint booth,Crème,Dark red,15
        Paint booth,Dark red,Crème,45
        Cutting,any,Dark red,10
    """,
    "settings": "setting,value\nstart,2027-03-01",
}
ORDERS_AND_ROUTINGS = PLANT | {
    "orders": """
        order,line,item,quantity,due,parent order,parent step
        4101,1,Side frame,10,2027-03-12,,
        4101,2,7002,4,2027-03-15,,
        Job Köln,1,Side frame,6,2027-03-17,,
        Job Sub,1,7002,2,2027-03-10,Job Köln/1,30
    """,
    "routings": (
        "item,step,machine,time per batch (min),time per piece (min),setup family,operator,tool,"
        """vendor,lead time (h)
        Side frame,10,Cutting,10,4,Crème,Rough cut,,,
        Side frame,20,Paint booth,5,2,Dark red,Spray work,,,
        Side frame,30,310,0,5,,,Big jig,,
        7002,10,Säge 1,10,2,Dark red,Ann Lee,,,
        7002,10,Säge 2,10,3,Dark red,,,,
        7002,20,,,,,,,Zinc works,24
        7002,30,Paint booth,5,1,Crème,Zoë Kim,,,
        Hinge pin,10,Säge 1; Säge 2,5,1,Crème,,,,
        Hinge pin,20,,,,,,,Zinc works,12"""
    ),
    "bom": """
        parent,component,quantity,step,lead time (h)
        Side frame,Hinge pin,2,30,
        Side frame,Felt pad,4,20,48
    """,
    "tools": "tool,count\nBig jig,2",
    "items": "item,largest lot\nHinge pin,8",
    "stock": "item,quantity\nHinge pin,3\nFelt pad,40",
    "progress": "order,line,step,quantity done,status\n4101,2,10,4,done",
}
STEPS = (
    "order,item,quantity,due,step,machine,time (min),setup family,operator,after,step status"
    """
    4101,Side frame,10,2027-03-12,10,Säge 1,40,Crème,Rough cut,,done
    4101,Side frame,10,2027-03-12,20,Paint booth,30,Dark red,Spray work,,open
    4101,Side frame,10,2027-03-12,30,310,50,,,,open
    Job Köln,7002,4,2027-03-15,Op 10,Säge 1; Säge 2,20,Dark red,Ann Lee,,open
    Job Köln,7002,4,2027-03-15,Op 20,Säge 2,25,Crème,,none,open
    Job Köln,7002,4,2027-03-15,Op 30,Paint booth,15,Crème,Zoë Kim,Op 10; Op 20,open"""
)
EXPORTS = {
    "orders and routings": ORDERS_AND_ROUTINGS,
    "steps": PLANT | {"steps": STEPS},
    "steps alone": {
        "steps": STEPS,
        "operators": "operator,skills\nZoë Kim,Spray work; Rough cut\nAnn Lee,Rough cut",
        "setups": ",Crème,Dark red\nCrème,,15 min\nDark red,45 min,",
        "settings": PLANT["settings"],
    },
}
NAME_TITLES = {
    *("order", "line", "item", "step", "after", "parent", "component", "parent order"),
    *("parent step", "machine", "work centre", "shop", "shift pattern", "setup family"),
    *("starting family", "operator", "skills", "tool", "vendor"),
}
# The alternatives of a step may pass for two items or two routings, once respelled or shuffled.
TRUE_ANSWERS = {"two spellings": "one name", "listed twice": "alternatives"}
HARMLESS = {"Unit price": "12.50", "Remarks": "see drawing", "Phone": "030 1234"}


def respelled(name, draw):
    if name.isdigit():
        return draw.choice([name, f"00{name}", f"{name}.0"])
    if name in ("any", "none"):
        return name
    name = draw.choice([str, str.upper, str.lower])(name)
    name = name.replace(" ", draw.choice([" ", "  ", "\xa0", "\u200b ", ""]))
    return unicodedata.normalize(draw.choice(["NFC", "NFD"]), name)


def disturbed(table, rows, draw):
    """Rows and columns change places, except in the settings and in a matrix."""
    titles, *rows = rows
    if table == "settings":
        return [titles, *rows]
    if not titles[0]:
        titles = [name and respelled(name, draw) for name in titles]
        return [titles, *([respelled(name, draw), *times] for name, *times in rows)]
    names = NAME_TITLES | ({"from", "to"} if table in ("setups", "transport") else set())

    def cell(title, text):
        if title in names and text and draw.random() < 0.5:
            text = "; ".join(respelled(name, draw) for name in text.split("; "))
        return draw.choice(["{}", "{}", " {}", "{} "]).format(text)

    columns = [(title, *(cell(title, row[at]) for row in rows)) for at, title in enumerate(titles)]
    for title in draw.sample(sorted(HARMLESS), draw.randrange(3)):
        columns.append((title, *[HARMLESS[title]] * len(rows)))
    draw.shuffle(columns)
    titles, *rows = map(list, zip(*columns, strict=True))
    rows += [[""] * len(titles)] * draw.randrange(3)
    draw.shuffle(rows)
    heading = [["Acme Ltd, printed by the night job"], []] * draw.randrange(2)
    return [*heading, titles, *rows]


def plain(name):
    """Written apart from the function under test, for the names of these exports."""
    letters = re.sub(r"[\s\u200b]", "", unicodedata.normalize("NFC", name or "")).lower()
    return re.sub(r"\b00|\.0\b", "", letters)


def essence(instance):
    """All that bears on a plan, without spellings and positions."""
    plant = instance.plant
    machines, shops = [plain(one.name) for one in plant.machines], list(map(plain, plant.shops))

    def names(many):
        return sorted(map(plain, many))

    def hours(calendar):
        return sorted(calendar.shifts), calendar.period, sorted(calendar.downtime)

    found = {
        ("transport", a, b): time
        for a, times in zip(shops, plant.transport, strict=True)
        for b, time in zip(shops, times, strict=True)
    }
    for name, one in zip(machines, plant.machines, strict=True):
        setups = sorted((plain(a), plain(b), *terms) for a, b, *terms in one.setups)
        place = None if one.vendor else shops[one.shop]
        found["machine", name] = place, hours(one.calendar), setups, plain(one.initial_family)
    for one in plant.resources:
        found[one.kind, plain(one.name)] = names(one.skills), hours(one.calendar)
    for order in instance.orders:
        found["order", plain(order.name)] = order.arrival, order.due, order.quantity
        for one in order.operations:
            modes = sorted(
                (machines[mode.machine], mode.duration, names(mode.operators), names(mode.tools))
                for mode in one.modes
            )
            links = names(one.after), names(one.after_orders)
            found["step", plain(one.name)] = modes, links, plain(one.family), one.release, one.rules
    # Two spellings of one name would fall together above.
    families = {one.family for order in instance.orders for one in order.operations}
    found["counts"] = len(machines), len(instance.orders), len(instance.operations), len(families)
    return plant.clock, found


@pytest.mark.parametrize("layout", EXPORTS)
def test_a_disturbed_export_is_read_alike_or_asked_about(tmp_path, layout):
    tables = grids(EXPORTS[layout])
    clean = essence(read(save_folder(tmp_path / "clean", tables)))
    for seed in range(SEEDS):
        draw = random.Random(seed)
        changed = {name: disturbed(name, rows, draw) for name, rows in tables.items()}
        save, suffix = (save_folder, "") if seed % 6 else (save_xlsx, ".xlsx")
        path = save(tmp_path / f"seed{seed}{suffix}", changed)
        try:
            instance = read(path)
        except InputError:
            instance = read(path, map={"settings": TRUE_ANSWERS})
        assert essence(instance) == clean, seed
