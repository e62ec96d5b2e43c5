"""The open orders as one table, to print or to take into a spreadsheet."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from misa.floor.status import OrderStatus, Status
from misa.io.tables.sheet import Sheet
from misa.io.tables.workbook_writer import Percent, table
from misa.live.journal import Journal
from misa.model.clock import Clock
from misa.model.risk import chance_percent
from misa.store.delivery_records import DeliveryRecords
from misa.views.cells import due_cell, length_cell, moment_cell, with_unit, write_sheets
from misa.views.order_facts import carried_of, carried_titles, item_of


class ListedOrder(NamedTuple):
    """The fields are those of a status. `chance` and `safe_finish` are given where times stray."""

    name: str
    item: str | None
    quantity: float | None
    state: str
    due: int | None
    promised: int | None
    finish: int | None
    tardiness: int
    chance: float | None
    safe_finish: int | None
    done: int
    operations: int
    reason: str | None
    carried: Mapping[str, str]


@dataclass(frozen=True)
class OrderList:
    """By due date, as the plan stands at `time`."""

    clock: Clock | None
    time: int
    orders: tuple[ListedOrder, ...]

    def write(self, path: str | os.PathLike[str]) -> None:
        """As a workbook (.xlsx)."""
        write_sheets(self.sheets(), path)

    def sheets(self) -> list[Sheet]:
        clock = self.clock
        own = ["order", "item", "quantity", "state", "due", "promised", "planned finish"]
        own += [with_unit(clock, "late by", "days"), "chance", "safe finish"]
        own += ["steps done", "steps", "reason"]
        carried = carried_titles((one.carried for one in self.orders), own)
        rows = (
            [
                *one[:4],
                due_cell(clock, one.due),
                due_cell(clock, one.promised),
                moment_cell(clock, one.finish),
                length_cell(clock, one.tardiness or None, timedelta(days=1)),
                None if one.chance is None else Percent(one.chance),
                moment_cell(clock, one.safe_finish),
                *(one.done, one.operations, one.reason),
                *map(one.carried.get, carried),
            ]
            for one in self.orders
        )
        return [table("open orders", [*own, *carried.values()], rows)]


def order_list(journal: Journal, status: Status) -> OrderList:
    with journal.rows() as rows:
        known = DeliveryRecords(rows.connection).records_of([one.name for one in status.orders])
    forecasts = {one.name: one for one in status.forecast.orders if status.times_stray}
    risky = set(status.at_risk)

    def listed(one: OrderStatus) -> ListedOrder:
        order, forecast = known[one.name], forecasts.get(one.name)
        state = "at risk" if one.name in risky else one.state
        chance = chance_percent(forecast.chance) / 100 if forecast else None
        return ListedOrder(
            name=one.name,
            item=item_of(order),
            quantity=order.quantity,
            state="presumed done" if one.awaits_confirmation else state,
            due=one.due,
            promised=one.promised,
            finish=one.finish,
            tardiness=one.tardiness,
            chance=None if one.due is None else chance,
            safe_finish=forecast.safe_finish if forecast else None,
            done=one.done,
            operations=one.operations,
            reason=one.reason,
            carried=carried_of(order),
        )

    by_date = sorted(status.orders, key=lambda one: (one.due is None, one.due or 0))
    orders = tuple(listed(one) for one in by_date if one.name in known)
    return OrderList(journal.plant.clock, status.time, orders)
