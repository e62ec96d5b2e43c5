"""A small plan whose orders and steps carry awkward texts."""

from dataclasses import replace

import misa
from misa.model.carried import Carried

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
    return with_columns(model.build(), columns)


def with_columns(instance, columns):
    """The instance with these texts in place of its own."""

    def texts(owner, position):
        return tuple((one.title, one.texts[position]) for one in columns if one.of == owner)

    def with_texts(operation):
        return operation.replace(texts=texts("operation", instance._position_of[operation.name]))

    orders = (
        order.with_each(with_texts).replace(texts=texts("product", position))
        for position, order in enumerate(instance.orders)
    )
    return replace(instance, orders=tuple(orders))


def carrying_plan(columns=COLUMNS):
    return misa.Schedule(carrying(columns), (0, 1, 0), (0, 2, 3), (2, 5, 7))
