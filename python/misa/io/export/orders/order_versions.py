"""The orders that name a version of their item's routing or bill of materials."""

from collections import defaultdict
from collections.abc import Mapping

from misa.io.export.orders.catalogue import OwnRouting
from misa.io.export.orders.order_book import order_name
from misa.io.export.routings.routing_reader import Routings
from misa.io.export.routings.versions import version_key
from misa.io.tables.table import Table
from misa.model.names import Names


def versioned_orders(tables: Mapping[str, Table], routings: Routings) -> dict[str, OwnRouting]:
    """By their names, those whose version chooses among several."""
    if "version" not in tables["orders"]:
        return {}
    bills: dict[str, set[str]] = defaultdict(set)
    for row in tables["bom"] if "version" in tables["bom"] else ():
        bills[row.text("parent") or ""].add(version_key(row))
    made, found = Names(routings.steps), {}
    for row in tables["orders"]:
        name, item = order_name(row), made.find(row.text("item") or "")
        if name and item and (version := version_key(row)):
            if routing := routings.versions.get(item, {}).get(version):
                found[name] = OwnRouting(item, routing, version)
            elif len(known := bills[item]) > 1 and version in known:
                found[name] = OwnRouting(item, routings.steps[item], version)
    return found
