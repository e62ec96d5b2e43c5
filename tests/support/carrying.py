"""A small plan whose orders and steps carry awkward texts."""

import misa
from misa.model.carried import Carried
from misa.model.transitional import replace

FORMULA = '=HYPERLINK("x","y")'
MARKUP = "</script><b>Müller & 株式会社</b>"
NOTE = "Deburr; wash\nPack; ship"
COLUMNS = (
    Carried("Customer", "product", (MARKUP, FORMULA)),
    Carried("PO", "product", ("007", "")),
    Carried("Note", "operation", (NOTE, "", "1E5")),
)


def carrying(columns=COLUMNS):
    """Order A is sawn and then milled. Order B arrives at 3, and is sawn."""
    model = misa.Model()
    model.add_shop("Shop")
    for machine in ("Saw", "Mill"):
        model.add_machine(machine, shop="Shop")
    first = model.add_job(model.add_product("A", due=4), "Shaft")
    model.add_operation(first, {"Saw": 2}, name="A/10")
    model.add_operation(first, {"Mill": 3}, name="A/20")
    second = model.add_job(model.add_product("B", arrival=3, due=9), "Pin")
    model.add_operation(second, {"Saw": 4}, name="B/10")
    return replace(model.build(), carried=columns)


def carrying_plan(columns=COLUMNS):
    return misa.Schedule(carrying(columns), (0, 1, 0), (0, 2, 3), (2, 5, 7))
