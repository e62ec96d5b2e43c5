"""A made-up factory, whose floor, planner and ERP system each tell a live plant what they know.

It keeps its own record of what was said, and uses only the public methods of `misa.Plant`.
"""

import random
from copy import deepcopy
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

import misa
from tests.support.floors import create
from tests.support.made_up_erp import (
    MACHINES,
    STEPS,
    TABLES,
    WELDERS,
    Booking,
    Erp,
    Terms,
    orders_table,
)
from tests.support.tables import save_folder

MONDAY = datetime(2027, 3, 1, 6)
# Nobody reports this order's work to the plant. Only the ERP system hears of it.
UNREPORTED = "Quiet"
PROGRESS_COLUMNS = (("status", "quantity done"), ("status", "quantity done"), ("status",), ())
FAULTS = ({"item": "Gadget"}, {"quantity": "ten"}, {"due": "2027-02-31"})


@dataclass
class Lot:
    """An operation that has truly begun."""

    order: str
    step: str
    machine: str | None
    crew: tuple[str, ...]
    start: datetime
    end: datetime | None = None
    good: int = 0
    scrap: int = 0


@dataclass
class Book:
    """What the planner and the exports have decided. `exported` is what the exports last said."""

    terms: dict[str, Terms]
    exported: dict[str, Terms]
    held: set[str] = field(default_factory=set)
    cancelled: set[str] = field(default_factory=set)
    closed: set[str] = field(default_factory=set)
    pins: dict[str, datetime] = field(default_factory=dict)
    # An order that was cut down after it had begun may be left with spare pieces.
    cut: set[str] = field(default_factory=set)
    done_unreported: set[str] = field(default_factory=set)


class Planned(NamedTuple):
    """An operation as the plant shows it."""

    order: str
    step: str
    pieces: float
    after: tuple[str, ...]
    state: str
    machine: str
    crew: tuple[str, ...]
    start: datetime
    end: datetime


class Decision(NamedTuple):
    """What an undo would take back. Once work that it `brought` may have begun, it has to stand."""

    event: int
    before: Book
    brought: bool


class Factory:
    """Each method in `ACTIONS` does one thing, or nothing if there is no occasion for it."""

    def __init__(self, folder, seed):
        self.folder, self.draw, self.now, self.log = folder, random.Random(seed), MONDAY, []
        orders = {name: self.new_terms() for name in ("004101", "Ab", "Cd", UNREPORTED)}
        self.erp = Erp(orders, PROGRESS_COLUMNS[seed % 4])
        self.dates_exports = seed % 3 == 0
        self.book = Book(dict(orders), dict(orders))
        self.lots, self.outages, self.report_files = {}, {}, []
        self.decision, self.phoned, self.steps = None, [], 0
        export = self.erp.export(folder / "export", MONDAY)
        self.last_export = export, dict(orders), {}, set()
        self.plant = create(folder, misa.read(export), at=MONDAY, respond_iterations=20)
        self.log.append(f"init {orders}, progress {self.erp.columns}")
        self.look()

    def do(self, action, seed):
        """Each step has its own seed, so that a failing history can be cut down."""
        self.draw, told = random.Random(seed), len(self.log)
        self.steps += 1
        self.now += timedelta(minutes=self.draw.choice([5, 10, 20, 45, 90, 90, 1440]))
        while self.now.weekday() > 4 or not 6 <= self.now.hour < 14:
            self.now += timedelta(hours=1)
        getattr(self, action)()
        if len(self.log) > told:
            self.look()
        return len(self.log) > told

    def tell(self, method, *arguments, **options):
        shown = [getattr(one, "name", one) for one in arguments]
        shown += [f"{name}={value}" for name, value in options.items()]
        self.log.append(f"{self.now:%d %b %H:%M} {method} {' '.join(map(str, shown))}")
        return getattr(self.plant, method)(*arguments, at=self.now, **options)

    def date(self, ticks):
        return self.plant.clock.date(ticks).replace(tzinfo=None)

    def look(self):
        self.status, plan = self.plant.status(), self.plant.schedule(progress=True)
        instance, self.plan = plan.instance, {}
        known = {name: one for order in instance.orders for name, one in order.by_name.items()}
        crews = plan.resources or [()] * len(plan.starts)
        crews = dict(zip((one.name for one in instance.operations), crews, strict=True))
        for row in plan:
            one = known[row.operation]
            crew = tuple(instance.resources[at].name for at in crews[row.operation])
            what = row.product, one.size.step, one.size.pieces, one.after
            state = dict(one.texts).get("progress", "planned")
            times = self.date(row.start), self.date(row.end)
            self.plan[row.operation] = Planned(*what, state, row.machine, crew, *times)
        self.listed = {order.name: order for order in self.status.orders}

    def pick(self, items):
        return self.draw.choice(sorted(items)) if items else None

    def new_terms(self):
        draw = self.draw
        due = self.now.date() + timedelta(days=draw.randint(1, 9))
        return Terms(draw.choice(["Frame", "Frame", "Bracket"]), draw.randint(6, 10), due, 1)

    def other_term(self, order, terms):
        """One changed term. A quantity stays above what any step has made."""
        new = self.new_terms()
        least = 1 + max(self.made(order, step) + self.scrapped(order, step) for step in STEPS)
        choices = [{"due": new.due}, {"weight": terms.weight % 5 + 1}]
        if order != UNREPORTED:
            choices += [{"quantity": max(least, terms.quantity + self.draw.choice([-3, 2, 5]), 2)}]
        return self.draw.choice(choices)

    def lots_of(self, order, step):
        return [lot for lot in self.lots.values() if (lot.order, lot.step) == (order, step)]

    def made(self, order, step):
        return sum(lot.good for lot in self.lots_of(order, step))

    def scrapped(self, order, step):
        return sum(lot.scrap for lot in self.lots_of(order, step))

    def running(self):
        return {name: lot for name, lot in self.lots.items() if not lot.end}

    def open_orders(self):
        book = self.book
        return {
            name
            for name, terms in book.terms.items()
            if name not in book.cancelled | book.closed
            and self.made(name, STEPS[-1]) < terms.quantity
        }

    # The floor

    def report(self, event, name, **cells):
        """By a call or in a file, with an id or without one."""
        self.decision = None if self.decision and self.decision.brought else self.decision
        way, id = self.draw.choice(["call", "file"]), self.draw.choice([None, f"r{self.steps}"])
        if way == "call":
            answer = self.tell(event, name, id=id, **cells)
        else:
            moment = self.now + timedelta(seconds=self.draw.choice([0, 0, -17]))
            subject = "machine" if event in ("down", "up") else "operation"
            row = {"id": id, "event": event, subject: name, "time": moment, **cells}
            row = {title: str(cell) for title, cell in row.items() if cell}
            path = self.folder / f"reports{self.steps}.csv"
            path.write_text(f"{','.join(row)}\n{','.join(row.values())}\n")
            self.report_files.append(path)
            self.log.append(f"{path.name}: {','.join(row.values())}")
            answer = self.tell("report", path)
        assert not answer.repeated

    def start(self):
        """The next operation of a lot, on any free machine, whatever the plan has in mind."""
        taken = {*self.outages}
        taken |= {one for lot in self.running().values() for one in (lot.machine, *lot.crew)}
        wanted, ready = self.open_orders() - self.book.held - {UNREPORTED}, []
        for name, one in self.plan.items():
            there = all(before in self.lots and self.lots[before].end for before in one.after)
            if one.order in wanted and there and name not in self.lots:
                for machine in MACHINES[self.book.terms[one.order].item][one.step]:
                    crews = [(each,) for each in WELDERS] if "Weld" in (machine or "") else [()]
                    free = [crew for crew in crews if not taken & {machine or "vendor", *crew}]
                    ready += [(name, machine, crew) for crew in free]
        if not ready:
            return
        name, machine, crew = self.pick(ready)
        order, step = self.plan[name][:2]
        self.lots[name] = Lot(order, step, machine, crew, self.now)
        self.book.pins.pop(name, None)
        if self.decision:
            self.decision.before.pins.pop(name, None)
        self.erp.unbooked.append(Booking(order, step, 0, 1))
        self.report("start", name, machine=machine, resources="".join(crew) or None)

    def at_work(self):
        down = self.outages.keys()
        return [name for name, lot in self.running().items() if not down & {lot.machine, *lot.crew}]

    def left(self, name):
        lot = self.lots.get(name)
        return int(self.plan[name].pieces) - (lot.good + lot.scrap if lot else 0)

    def finish(self):
        if name := self.pick(self.at_work()):
            lot, good = self.lots[name], self.left(name)
            lot.good, lot.end = lot.good + good, self.now
            self.erp.unbooked.append(Booking(lot.order, lot.step, good, -1))
            self.report("finish", name)

    def progress(self):
        names = [one for one in self.at_work() if self.lots[one].machine and self.left(one) > 4]
        if name := self.pick(names):
            lot, good, scrap = self.lots[name], self.draw.randint(1, 2), self.draw.randint(0, 2)
            lot.good, lot.scrap = lot.good + good, lot.scrap + scrap
            self.erp.unbooked.append(Booking(lot.order, lot.step, good, 0))
            self.report("progress", name, quantity=good, scrap=scrap)

    def break_or_mend(self):
        if name := self.pick(self.outages):
            del self.outages[name]
            self.report("up", name)
        else:
            name = self.pick(["Saw 1", "Weld 2", "Paint", "Ann"])
            self.outages[name] = self.now
            self.report("down", name)

    def send_reports_again(self):
        if path := self.pick(self.report_files):
            assert self.tell("report", path).event is None

    # The planner

    def decide(self, method, *arguments, brings=False, **options):
        before = deepcopy(self.book)
        if (answer := self.tell(method, *arguments, **options)).event is not None:
            self.decision = Decision(answer.event, before, brings)
        return answer

    def set_terms(self, order, **changed):
        old = self.book.terms[order]
        self.book.terms[order] = new = old._replace(**changed)
        presumed = any(one.order == order and one.start < self.now for one in self.plan.values())
        if new.quantity < old.quantity and (presumed or self.lots_of(order, STEPS[0])):
            self.book.cut.add(order)

    def change(self):
        if order := self.pick(self.open_orders()):
            changed = self.other_term(order, self.book.terms[order])
            self.decide("change", order, brings="quantity" in changed, **changed)
            self.set_terms(order, **changed)

    def not_all_begun(self):
        return {order for order in self.open_orders() if not self.lots_of(order, STEPS[-1])}

    def hold_or_resume(self):
        if order := self.pick(self.book.held & self.open_orders()):
            self.decide("resume", order, brings=True)
            self.book.held.remove(order)
        elif order := self.pick(self.not_all_begun()):
            self.decide("hold", order)
            self.book.held.add(order)
            self.unpin(order)

    def cancel(self):
        if len(self.open_orders()) > 2 and (order := self.pick(self.not_all_begun())):
            self.decide("cancel", order)
            self.book.cancelled.add(order)
            self.unpin(order)

    def phone_in(self):
        if len(self.open_orders()) < 5:
            name, terms = f"Ph{self.steps}", self.new_terms()
            tables = TABLES | {"orders": orders_table({name: terms})}
            tables["settings"] = f"start,{MONDAY:%Y-%m-%d %H:%M}"
            self.log.append(f"phoned: {name} {terms}")
            self.decide("add", misa.read(save_folder(self.folder / name, tables)), brings=True)
            self.book.terms[name] = terms
            self.phoned.append(name)

    def pin(self):
        """A last step, on a day of its own that is months ahead, so that nothing is in its way."""
        orders = self.open_orders() - self.book.held
        names = [
            name
            for name, one in self.plan.items()
            if one.order in orders and one.step == STEPS[-1] and one.state == "planned"
        ]
        if not self.outages and (name := self.pick(names)):
            start = MONDAY + timedelta(weeks=12 + self.steps)
            self.decide("pin", name, start=start)
            self.book.pins[name] = start

    def unpin(self, order):
        pins = self.book.pins
        self.book.pins = {name: pins[name] for name in pins if not name.startswith(f"{order}/")}

    def undo(self):
        if self.decision:
            self.tell("undo", event=self.decision.event)
            self.book, self.decision = self.decision.before, None

    # The ERP system

    def sync(self):
        """The office catches up a little, and writes an export."""
        draw, erp, book = self.draw, self.erp, self.book
        erp.book(draw.randint(0, len(erp.unbooked)))
        if UNREPORTED in erp.orders and draw.random() < 0.4:
            step = next(step for step in STEPS if not erp.good[UNREPORTED, step])
            erp.good[UNREPORTED, step] = erp.orders[UNREPORTED].quantity
        self.ship()
        if draw.random() < 0.6 and (order := self.pick(erp.orders)):
            erp.orders[order] = erp.orders[order]._replace(
                **self.other_term(order, erp.orders[order])
            )
        if self.phoned and draw.random() < 0.5 and self.phoned[0] in self.open_orders():
            order = self.phoned.pop(0)
            erp.orders[order] = book.terms[order]
        if len(erp.orders) < 4:
            erp.orders[f"00{4200 + self.steps}"] = self.new_terms()
        faults = {self.pick(erp.orders): draw.choice(FAULTS)} if draw.random() < 0.2 else {}
        start = self.now if self.dates_exports else None
        respell = book.terms.keys() if draw.random() < 0.3 else ()
        path = erp.export(self.folder / f"export{self.steps}", start, respell, faults)
        done = {step for step in STEPS if erp.columns and erp.good[UNREPORTED, step]}
        self.last_export = path, dict(erp.orders), faults, done
        self.sync_again()

    def ship(self):
        """Orders leave the export when they are made, and some when they are called off."""
        erp, busy = self.erp, {lot.order for lot in self.running().values()}
        for order in sorted(erp.orders.keys() - busy):
            chance = 0.3 if order in self.book.cancelled else 0.03
            if erp.status(order, STEPS[-1]) == "done" or self.draw.random() < chance:
                del erp.orders[order]

    def sync_again(self):
        """Only what has changed since the export before it overrides the plant."""
        path, orders, faults, done = self.last_export
        book = self.book
        gone = book.exported.keys() - orders.keys()
        self.decide("sync", path, brings=True, **({"force": True} if len(gone) > 1 else {}))
        for order in gone:
            del book.exported[order]
            book.closed.add(order)
            self.unpin(order)
        for order in orders.keys() - faults.keys():
            new = orders[order]
            old = book.exported.get(order, book.terms.setdefault(order, new))
            changed = zip(Terms._fields, old, new, strict=True)
            self.set_terms(order, **{term: now for term, was, now in changed if was != now})
            book.exported[order] = new
        if UNREPORTED not in faults:
            book.done_unreported = set(done)


ACTIONS = (
    *["start"] * 6,
    *["finish"] * 5,
    *["progress"] * 3,
    *["sync"] * 5,
    *["change", "undo"] * 2,
    *("sync_again", "send_reports_again", "break_or_mend"),
    *("hold_or_resume", "cancel", "phone_in", "pin"),
)


def history(seed, length):
    draw = random.Random(seed)
    return [(draw.choice(ACTIONS), draw.getrandbits(32)) for _ in range(length)]
