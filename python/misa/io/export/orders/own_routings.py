"""The routings that the steps table gives to single orders."""

from collections.abc import Mapping

from misa.io.export.orders.catalogue import OwnRouting, read_quantity
from misa.io.export.orders.orders import order_name
from misa.io.export.orders.outside import Vendors
from misa.io.export.orders.routings import RoutingReader
from misa.io.export.orders.step_times import OrderTimes
from misa.io.export.orders.steps import OrderSteps
from misa.io.export.plant.holders import Holders
from misa.io.export.plant.statuses import Statuses
from misa.io.export.plant.timescale import Timescale


def own_routings(
    steps: OrderSteps, holders: Holders, vendors: Vendors, scale: Timescale
) -> Mapping[str, OwnRouting]:
    """By the names of the open orders. Closed ones may name machines that are long gone."""
    reader = RoutingReader(steps.table, OrderTimes(steps.table, scale), holders, vendors, scale)
    statuses, found = Statuses(scale.settings.map), {}
    for row in steps.orders:
        name = order_name(row)
        if name in steps.rows and not statuses.is_over(row):
            routing = reader.routing(steps.rows[name], read_quantity(row, scale.notation))
            found[name] = OwnRouting(row.text("item"), routing)
    return found
