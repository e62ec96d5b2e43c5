"""The orders in a plant's file, as each event left them.

An order or an operation keeps its row for ever, and a name that comes back gets the same one.
`versions` has the `Order` by the names of its fields, or NULL while it is removed. `terms` has the
three fields that change often, so that a new due date does not store the operations again.
"""

import json
from collections.abc import Collection, Iterable

from msgspec import structs

from misa.floor.state.floor import Floor, Unconfirmed
from misa.model.errors import InputError
from misa.model.modes import Modes
from misa.model.order import NO_RULES, Operation, Order, Rules
from misa.store.encoding import packed, unpacked
from misa.store.rows import IN_LIST, Rows

# When a removed order closed: before every moment, so that no query for recent work finds it.
REMOVED = -(2**62)
# The order of an operation that no order has any more.
NO_ORDER = 0


class OrderRecords(Rows):
    def load(self, event: int, ids: Iterable[int] | None = None) -> dict[str, Order]:
        """The orders that the plant had after an event: all, or those with these ids."""
        latest = "(SELECT max(event) FROM {} WHERE order_id = id AND event <= ?1)".format
        rows = self._all(
            "SELECT name, due, weight, cancelled, record FROM orders "
            f"JOIN terms ON terms.order_id = id AND terms.event = {latest('terms')} "
            f"JOIN versions ON versions.order_id = id AND versions.event = {latest('versions')} "
            f"{'' if ids is None else f'WHERE id {IN_LIST}'} ORDER BY id",
            event,
            *(() if ids is None else [json.dumps(sorted(ids))]),
        )
        # Validation and the solvers do their work once for each object, so equal ones become one.
        modes: dict[Modes, Modes] = {}
        rules: dict[Rules, Rules] = {NO_RULES: NO_RULES}

        def sharing(one: Operation) -> Operation:
            same_modes = modes.setdefault(one.modes, one.modes)
            same_rules = rules.setdefault(one.rules, one.rules)
            if same_modes is one.modes and same_rules is one.rules:
                return one
            return structs.replace(one, modes=same_modes, rules=same_rules)

        return {
            name: order.replace(
                operations=tuple(map(sharing, order.operations)),
                due=due,
                weight=weight,
                cancelled=bool(cancelled),
            )
            for name, due, weight, cancelled, record in rows
            if record is not None
            for order in [unpacked(record, Order)]
        }

    def with_children(
        self, event: int, ids: Collection[int] | None
    ) -> tuple[dict[str, Order], Collection[int] | None]:
        """As `load`, with all orders that those wait for. Also gives the ids of them all."""
        orders = new = self.load(event, ids)
        if ids is None:
            return orders, None
        query, found = f"SELECT name, id FROM orders WHERE name {IN_LIST}", set(ids)
        while missing := {name for one in new.values() for name in one.awaited} - orders.keys():
            more = [id for _, id in self._all(query, json.dumps(list(missing)))]
            new = self.load(event, more)
            orders |= new
            found.update(more)
        if len(found) > len(ids):
            # Orders are listed by their ids, whichever of them are loaded.
            id_of = dict(self._all(query, json.dumps(list(orders))))
            orders = {name: orders[name] for name in sorted(orders, key=id_of.__getitem__)}
        return orders, found

    def ids(self, names: Iterable[str]) -> list[int]:
        """Of those that the plant has now."""
        query = f"SELECT id FROM orders WHERE name {IN_LIST} AND closed IS NOT {REMOVED}"
        return [id for (id,) in self._all(query, json.dumps(list(names)))]

    def unconfirmed(self, but: Collection[int]) -> dict[str, Unconfirmed]:
        """The orders that await confirmation now, other than those with these ids."""
        rows = self._all(
            "SELECT id, name, due, weight, unconfirmed FROM orders JOIN terms ON order_id = id "
            "AND terms.event = (SELECT max(event) FROM terms WHERE order_id = id) WHERE unconfirmed"
        )
        return {name: Unconfirmed(*terms) for id, name, *terms in rows if id not in but}

    def save(self, event: int, before: Floor, after: Floor) -> None:
        execute = self.connection.execute
        revised = []
        for name in before.orders.keys() - after.orders.keys():
            id = self._emptied(name, event)
            self.save_version(id, event, None)
            execute("UPDATE orders SET closed = ?, unconfirmed = 0 WHERE id = ?", (REMOVED, id))
        for name, order in after.orders.items():
            if (old := before.orders.get(name)) is order or old == order:
                continue
            if old is None or _without_terms(old) != _without_terms(order):
                revised.append((self._emptied(name, event), order))
            terms = event, order.due, order.weight, order.cancelled, name
            execute("INSERT INTO terms SELECT id, ?, ?, ?, ? FROM orders WHERE name = ?", terms)
        # Only now are all operations free that pass from one order to another.
        for id, order in revised:
            self.save_version(id, event, order)
            self._claim_operations(id, order)
        self._save_closing(after)

    def save_version(self, id: int, event: int, order: Order | None) -> None:
        has_texts = bool(order and (order.texts or any(one.texts for one in order.operations)))
        record = order and packed(_without_terms(order))
        self._all("INSERT INTO versions VALUES (?, ?, ?, ?)", id, event, has_texts, record)

    def _emptied(self, name: str, event: int) -> int:
        """The id of an order, which has a row and no operations afterwards."""
        self._all("INSERT OR IGNORE INTO orders (name, event) VALUES (?, ?)", name, event)
        id = int(self._one("SELECT id FROM orders WHERE name = ?", name)[0])
        self._all("UPDATE operations SET order_id = ? WHERE order_id = ?", NO_ORDER, id)
        return id

    def _claim_operations(self, id: int, order: Order) -> None:
        claimed = self.connection.executemany(
            "INSERT INTO operations (name, order_id) VALUES (?1, ?2) "
            f"ON CONFLICT (name) DO UPDATE SET order_id = ?2 WHERE order_id = {NO_ORDER}",
            ((name, id) for name in order.by_name),
        )
        if claimed.rowcount < len(order.by_name):
            query = f"SELECT name FROM operations WHERE name {IN_LIST} AND order_id != ?"
            name = self._one(query, json.dumps(list(order.by_name)), id)[0]
            raise InputError(
                f'order "{order.name}" has an operation "{name}", and so has another order of '
                "the plant. Give it another name.",
                code="name-taken",
            )

    def _save_closing(self, floor: Floor) -> None:
        """`closed` is when an order's work ended, so that events need not load it. While it awaits
        confirmation, `unconfirmed` is the number of its operations, and otherwise 0."""
        still_open = {order.name for order in floor.open_orders()}
        steps = {order.name: len(order.operations) for order in floor.unconfirmed_orders()}

        def closed(order: Order) -> int | None:
            return None if order.name in still_open else floor.finish(order)

        self.connection.executemany(
            "UPDATE orders SET closed = ?1, unconfirmed = ?2 "
            "WHERE name = ?3 AND (closed IS NOT ?1 OR unconfirmed != ?2)",
            ((closed(order), steps.get(name, 0), name) for name, order in floor.orders.items()),
        )


def _without_terms(order: Order) -> Order:
    return order.replace(due=None, weight=1, cancelled=False)
