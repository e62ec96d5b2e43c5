"""The routings that the steps table gives to single orders."""

from collections.abc import Mapping

from misa.io.export.orders.catalogue import OwnRouting, read_quantity
from misa.io.export.orders.order_book import order_name
from misa.io.export.plant.all_resources import AllResources
from misa.io.export.routings.outside_steps import Vendors
from misa.io.export.routings.routing_reader import RoutingReader
from misa.io.export.routings.step_times import OrderTimes
from misa.io.export.statuses import Statuses
from misa.io.export.steps_table.order_steps import OrderSteps
from misa.io.export.times.timescale import Timescale


def own_routings(
    steps: OrderSteps, resources: AllResources, vendors: Vendors, scale: Timescale
) -> Mapping[str, OwnRouting]:
    """By the names of the open orders. Closed ones may name machines that are long gone."""
    reader = RoutingReader(steps.table, OrderTimes(steps.table, scale), resources, vendors, scale)
    statuses, found = Statuses(scale.settings.map), {}
    for row in steps.orders:
        name = order_name(row)
        if name in steps.rows and not statuses.is_over(row):
            routing = reader.routing(steps.rows[name], read_quantity(row, scale.notation))
            found[name] = OwnRouting(row.text("item"), routing)
    return found
