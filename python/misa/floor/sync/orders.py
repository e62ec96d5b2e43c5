"""A floor's orders, brought into line with those of an export.

An order gets the export's operations, and keeps those of its own that have run. Where both have an
operation, a report beats the export, and the export beats what the plant has only presumed.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace

from misa.floor.state.floor import Floor, Pieces, Stage
from misa.floor.state.order import Order
from misa.floor.sync import progress
from misa.floor.sync.change import Change
from misa.floor.sync.routing import Entry, entries_of, texts_of, with_entries
from misa.io.export.orders.export_state import ExportState
from misa.model.parts import Pin
from misa.model.sizes import DECIMALS, pieces_text
from misa.model.wording import due_text, duration_text


class Orders:
    """Changes `floor`. The export's progress holds at `as_of`, and its times are cut at `edge`.

    `unconfirmed` has the presumed work that was taken back only because the export does not show
    it, and `ahead` the work of which the plant knows more than the export. Neither is in `changes`.
    """

    def __init__(
        self, floor: Floor, state: ExportState, as_of: int, edge: int, has_newer: bool
    ) -> None:
        self._floor, self._state, self._as_of, self._edge = floor, state, as_of, edge
        self._has_newer = has_newer
        self.changes: list[Change] = []
        self.unconfirmed: list[str] = []
        self.ahead: list[str] = []
        self.split: list[str] = []
        self.unpinned: list[str] = []
        self._running: list[tuple[int, str, str, Pin | None, bool]] = []
        self._lengthened: dict[str, int] = {}

    def take(self, theirs: Order) -> None:
        """An order that is open in the export."""
        floor, name = self._floor, theirs.name
        given = entries_of(theirs)
        if (ours := floor.orders.get(name)) is None:
            self.changes.append(Change("new order", name))
            product = theirs.product
            if product.arrival <= self._edge:
                product = product._replace(arrival=min(product.arrival, floor.now))
            floor.orders[name] = with_entries(replace(theirs, product=product), given, theirs)
            for step, entry in given.items():
                if self._runs(step, entry):
                    self._run_later(name, entry, is_news=False)
            self._pin(given)
            return
        told, known = len(self.changes), entries_of(ours)
        doubted = len(self.unconfirmed)
        growth = None
        if theirs.quantity is not None and ours.quantity is not None:
            growth = theirs.quantity - ours.quantity
        is_split = _is_split(known, given)
        if is_split and not growth and self._keeps_lots(known, given):
            self.split.append(name)
            given = _as_split(known, given)
        chosen = {
            step: self._choice(name, known.get(step), entry, growth, is_split)
            for step, entry in given.items()
        }
        past = {
            step: entry
            for step, entry in known.items()
            if step not in given and self._stays(name, step, entry, is_split)
        }
        order = self._with_terms(ours, theirs, chosen, bool(past))
        entries = self._linked(order, known, past, chosen)
        for step, entry in chosen.items():
            if step not in known:
                continue
            if (entries[step].before ^ known[step].before) & chosen.keys() & known.keys():
                self.changes.append(Change("sequence changed", step))
            if entry.operation.release != known[step].operation.release:
                release = entry.operation.release
                detail = floor.when(release) if release > floor.now else "now"
                self.changes.append(Change("material there from", name, detail))
        if len(self.changes) > told or len(self.unconfirmed) > doubted or not ours.sizes:
            floor.orders[name] = with_entries(order, entries, ours)
            self._refit(floor.orders[name])
        self._pin(given)

    def finish(self, ours: Order, what: str) -> None:
        """An order of which nothing is left to make."""
        floor, known = self._floor, entries_of(ours)
        before = [floor.work.get(step) for step in known]
        past = {
            step: entry
            for step, entry in known.items()
            if progress.finish(floor, step, entry.step.at_break, self._as_of)
        }
        if not past:
            floor.orders[ours.name] = replace(ours, cancelled=True)
        elif len(past) < len(known):
            # Its last steps may be gone, and with them the only ones that the output shop binds.
            order = replace(ours, product=ours.product._replace(output_shop=None), held=False)
            floor.orders[ours.name] = with_entries(
                order, self._linked(order, known, past, {}), ours
            )
        elif before == [floor.work[step] for step in known]:
            return
        self.changes.append(Change(what, ours.name))

    def close(self, ours: Order, what: str) -> None:
        """An open order that is not going to be made."""
        self._floor.orders[ours.name] = replace(ours, cancelled=True, held=False)
        self.changes.append(Change(what, ours.name))

    def start_running(self) -> None:
        """Comes last, when the work that the export has as done has left its machines."""
        floor = self._floor
        for _, order_name, name, pin, is_news in sorted(self._running, key=lambda one: one[:3]):
            order, known = floor.orders[order_name], floor.work.get(name)
            operation = order.operations[order.names.index(name)]
            if not progress.run(floor, order, operation, pin, self._as_of):
                continue
            if known and known.stage == Stage.STARTED and self._has_newer:
                work = floor.work[name]
                floor.work[name] = work._replace(end=max(work.end, known.end))
            if is_news:
                self.changes.append(Change("running", name))

    def _keeps_lots(self, known: Mapping[str, Entry], given: Mapping[str, Entry]) -> bool:
        """Unless the export has a new step, or pieces done of which the plant has no report."""
        floor, left = self._floor, dict.fromkeys(map(_work_of, known.values()), 0.0)
        for name, entry in known.items():
            work, pieces = floor.work.get(name), entry.pieces or 0
            reported = sum(floor.pieces.get(name, ()))
            done = pieces if work and work.stage == Stage.FINISHED else reported
            left[_work_of(entry)] += pieces - done
        return all(
            _work_of(entry) in left
            and (name not in self._state.operations or left[_work_of(entry)] <= (entry.pieces or 0))
            for name, entry in given.items()
        )

    def _runs(self, name: str, entry: Entry) -> bool:
        """Whether the export has it as running, and waiting for nothing."""
        state = self._state.operations.get(name)
        return state is not None and state.stage == "running" and not entry.before

    def _waits_its_turn(self, entry: Entry) -> bool:
        """Whether it runs only once other running work is through, which no plant can record."""
        if (pin := entry.operation.pin) is None:
            return False
        return pin.start > self._floor.availability().working[pin.machine].next_open(self._edge)

    def _run_later(self, order: str, entry: Entry, *, is_news: bool) -> None:
        name, pin = entry.operation.name, entry.operation.pin
        turn = -1 if self._floor.begun(name) else pin.start if pin else 0
        self._running.append((turn, order, name, pin, is_news))

    def _choice(
        self, order: str, ours: Entry | None, theirs: Entry, growth: float | None, is_split: bool
    ) -> Entry:
        """The version of an operation that holds, with its work settled."""
        floor, name = self._floor, theirs.operation.name
        work, state = floor.work.get(name), self._state.operations.get(name)
        runs = self._runs(name, theirs)
        if ours is None:
            self.changes.append(Change("new step", name))
            if runs:
                self._run_later(order, theirs, is_news=True)
            return theirs
        theirs = self._released(ours, theirs)
        stage = work.stage if work else Stage.PLANNED
        if stage == Stage.FINISHED or name in floor.pieces:
            if reported := self._as_reported(order, ours, theirs, growth, is_split):
                return reported
            stage = floor.work[name].stage if work else stage
        is_same = ours.asks_the_same(theirs)
        has_grown = not is_same and _has_grown(ours, theirs, growth)
        is_over = work is not None and work.end <= self._as_of
        if runs and not is_same and self._has_new_lead_time(ours, theirs):
            return theirs
        if work and stage == Stage.STARTED:
            if state and work.start > self._as_of:
                return self._kept(ours, theirs)
            if state and (not is_same or (runs and is_over)):
                self._run_later(order, theirs, is_news=False)
                if is_same:
                    self.unconfirmed.append(name)
            elif not is_same:
                old, new = (one.operation.duration_on(work.machine) for one in (ours, theirs))
                if old is None or new is None or (is_over and not has_grown):
                    return self._kept(ours, theirs)
                self._lengthened[name] = new - old
        elif runs:
            if is_same and name not in floor.pins and self._waits_its_turn(theirs):
                self._run_later(order, theirs, is_news=False)
            elif not is_same or name not in floor.pins:
                if is_same and work and work.begun and work.start <= self._as_of and not is_over:
                    floor.work[name] = work.at(Stage.STARTED)
                    self.changes.append(Change("running", name))
                else:
                    self._run_later(order, theirs, is_news=True)
            elif is_over and work and work.begun:
                self._run_later(order, theirs, is_news=False)
                self.unconfirmed.append(name)
        elif work and stage == Stage.PRESUMED:
            is_denied = self._state.has_progress and work.start < self._as_of
            # Behind a step that is still to come it will run anew, and so as the export has it.
            waits = not all(map(floor.begun, theirs.before))
            if not (is_denied or waits or has_grown or (state and not is_same)):
                return self._kept(ours, theirs)
            progress.reopen(floor, name)
            if is_denied:
                self.unconfirmed.append(name)
        if not is_same:
            self._tell_difference(ours, theirs, growth)
        return theirs

    def _has_new_lead_time(self, ours: Entry, theirs: Entry) -> bool:
        """If so, a step that is away already comes back that long after it left."""
        floor, name = self._floor, theirs.operation.name
        work = floor.work.get(name)
        if work is None or not work.begun or not floor.on_the_clock(theirs.operation):
            return False
        old, new = (one.operation.duration_on(work.machine) for one in (ours, theirs))
        if old is None or new is None or old == new:
            return False
        floor.work[name] = work._replace(end=max(work.start + new, floor.now), stage=Stage.STARTED)
        detail = " to ".join(duration_text(floor.layout.clock, time) for time in (old, new))
        self.changes.append(Change("lead time", name, detail))
        return True

    def _as_reported(
        self, order: str, ours: Entry, theirs: Entry, growth: float | None, is_split: bool
    ) -> Entry | None:
        """None if the export has caught up with the pieces that were reported."""
        floor, name = self._floor, theirs.operation.name
        work, state = floor.work.get(name), self._state.operations.get(name)
        is_finished = work is not None and work.stage == Stage.FINISHED
        left = more = 0.0
        if ours.size and theirs.size and ours.size.pieces:
            if not is_finished:
                left = max(0, ours.size.pieces - sum(floor.pieces[name]))
            lot = float(state.lot) if state else theirs.size.pieces
            more = lot - ours.size.pieces
            if not is_split:
                more = min(more, theirs.size.usage * (growth or 0))
            more = max(more, -left if growth and growth < 0 and left > -more else 0)
            left = round(left + more, DECIMALS)
        if theirs.size is None or (left < theirs.size.pieces and not more):
            self.ahead.append(name)
            return self._kept(ours, theirs)
        if is_finished:
            progress.reopen(floor, name)
            self.changes.append(Change("more to make", name, f"{pieces_text(left)} pieces"))
        if left >= theirs.size.pieces:
            if is_finished or not ours.asks_the_same(theirs):
                floor.pieces.pop(name, None)
            return None
        floor.pieces[name] = Pieces(round(theirs.size.pieces - left, DECIMALS))
        rest = theirs.cut_to(left)
        if floor.begun(name):
            self._run_later(order, rest, is_news=False)
        return rest

    def _released(self, ours: Entry, theirs: Entry) -> Entry:
        """With the plant's release where the two mean the same."""
        old, new = ours.operation.release, theirs.operation.release
        if old != new and (
            max(old, new) <= self._edge
            or (old and theirs.operation.name in self._state.from_the_start)
        ):
            return theirs._replace(operation=theirs.operation._replace(release=old))
        return theirs

    def _kept(self, ours: Entry, theirs: Entry) -> Entry:
        size = ours.size or (theirs.size if ours.asks_the_same(theirs) else None)
        return ours._replace(before=theirs.before, job=theirs.job, size=size)

    def _tell_difference(self, ours: Entry, theirs: Entry, growth: float | None) -> None:
        name = theirs.operation.name
        if state := self._state.operations.get(name):
            detail = f"{pieces_text(float(state.done))} of {pieces_text(float(state.lot))} done"
            self.changes.append(Change("progress", name, detail))
        elif ours.pieces is not None and theirs.pieces is not None and ours.pieces != theirs.pieces:
            if not growth:
                detail = f"{pieces_text(ours.pieces)} to {pieces_text(theirs.pieces)}"
                self.changes.append(Change("pieces to make", name, detail))
        else:
            what = "routing changed" if growth is not None else "quantity or routing changed"
            self.changes.append(Change(what, name))

    def _stays(self, order: str, name: str, entry: Entry, is_split: bool) -> bool:
        """Whether an operation that the export does not plan stays, as part of the past."""
        floor, state = self._floor, self._state.operations.get(name)
        work = floor.work.get(name)
        if work and work.stage == Stage.FINISHED:
            return True
        if (
            (state and state.stage == "done")
            or self._state.jobs_left_out.get((order, entry.job)) == "built in"
            or (is_split and order in self.split[-1:])
        ):
            stays = progress.finish(floor, name, entry.step.at_break, self._as_of)
            if floor.work.get(name) != work or not stays:
                self.changes.append(Change("done", name))
            return stays
        is_denied = self._state.has_progress and work and work.stage == Stage.PRESUMED
        if work and work.begun and not is_denied:
            return True
        progress.forget(floor, name)
        reason = self._state.jobs_left_out.get((order, entry.job))
        self.changes.append(Change("step dropped", name, reason or ""))
        return False

    def _with_terms(
        self, ours: Order, theirs: Order, chosen: dict[str, Entry], has_past: bool
    ) -> Order:
        """The export's order, with what the plant keeps. May put off the releases in `chosen`."""
        floor, old, new = self._floor, ours.product, theirs.product
        clock, shops = floor.layout.clock, floor.layout.shops
        if max(old.arrival, new.arrival) <= self._edge:
            new = new._replace(arrival=old.arrival)
        elif has_past or any(map(floor.begun, chosen)):
            # An order cannot arrive after work on it has begun, but the rest can wait.
            for name, entry in chosen.items():
                if not floor.begun(name) and entry.operation.release < new.arrival:
                    waiting = entry.operation._replace(release=new.arrival)
                    chosen[name] = entry._replace(operation=waiting)
            new = new._replace(arrival=old.arrival)

        def differs(
            what: str, was: float | None, now: float | None, text: Callable[..., str]
        ) -> None:
            if was != now:
                detail = " to ".join("none" if one is None else text(one) for one in (was, now))
                self.changes.append(Change(what, ours.name, detail))

        if ours.cancelled:
            self.changes.append(Change("open again", ours.name))
        if ours.quantity is not None and theirs.quantity is not None:
            differs("quantity", ours.quantity, theirs.quantity, pieces_text)
        differs("due date", old.due, new.due, lambda due: due_text(clock, due))
        differs("arrival", old.arrival, new.arrival, floor.when)
        differs("weight", old.weight, new.weight, pieces_text)
        differs("output shop", old.output_shop, new.output_shop, shops.__getitem__)
        if ours.carried or theirs.carried:
            shared = {"", *set(ours.names).intersection(theirs.names)}
            was, now = (
                {key: text for key, text in texts_of(order).items() if key[1] in shared}
                for order in (ours, theirs)
            )
            if was != now:
                self.changes.append(Change("carried texts", ours.name))
        return replace(theirs, product=new, held=ours.held)

    def _linked(
        self,
        order: Order,
        known: Mapping[str, Entry],
        past: Mapping[str, Entry],
        chosen: Mapping[str, Entry],
    ) -> dict[str, Entry]:
        """The past first. It goes on feeding what it fed, even across steps that are dropped."""
        if not past:
            return dict(chosen)
        feeders: dict[str, frozenset[str]] = {}
        for name, entry in known.items():
            dropped = (
                feeders[one] for one in entry.before if one not in past and one not in chosen
            )
            feeders[name] = frozenset(entry.before & past.keys()).union(*dropped)
        entries = {name: entry._replace(before=feeders[name]) for name, entry in past.items()}
        for name, entry in chosen.items():
            has_its_parts = self._runs(name, entry) and not self._floor.begun(name)
            fed = feeders.get(name, frozenset()) if not has_its_parts else frozenset()
            entries[name] = entry._replace(before=entry.before | fed)
        if chosen and order.product.output_shop is not None:
            # The output shop binds each job that nothing follows.
            last = next(reversed(entries))
            inner = {one for entry in entries.values() for one in entry.before}
            loose = {n for n in past.keys() - inner if past[n].job != entries[last].job}
            entries[last] = entries[last]._replace(before=entries[last].before | loose)
        return entries

    def _refit(self, order: Order) -> None:
        """Takes the work out of the plan whose place the new version rules out."""
        floor = self._floor
        for operation in order.operations:
            name = operation.name
            if (work := floor.work.get(name)) is None:
                continue
            if name in self._lengthened:
                progress.lengthen(floor, order, operation, self._lengthened.pop(name))
            ready = max(order.product.arrival, operation.release)
            if not work.begun and (
                ready > max(work.start, floor.now)
                or not progress.fits(floor, order, operation, work)
            ):
                del floor.work[name]
                if (pin := floor.pins.get(name)) and (
                    ready > pin.start or operation.duration_on(pin.machine) is None
                ):
                    del floor.pins[name]
                    self.unpinned.append(name)

    def _pin(self, given: Mapping[str, Entry]) -> None:
        """The pins that the file sets itself, but not those that stand for running work."""
        floor = self._floor
        for name, entry in given.items():
            pin = entry.operation.pin
            if pin is None or name in self._state.operations or floor.begun(name):
                continue
            if pin.start >= floor.now and floor.pins.get(name) != pin:
                floor.pins[name] = pin
                floor.work.pop(name, None)
                self.changes.append(Change("pinned", name, floor.when(pin.start)))


def _has_grown(ours: Entry, theirs: Entry, growth: float | None) -> bool:
    """Where quantities are not known, a longer time has to stand for more pieces."""
    if growth is not None and ours.pieces is not None and theirs.pieces is not None:
        return growth > 0 and theirs.pieces > ours.pieces
    old, new = (min(time for _, time in one.operation.alternatives) for one in (ours, theirs))
    return new > old


def _work_of(entry: Entry) -> tuple[str, str] | None:
    return (entry.size.part, entry.size.step) if entry.size else None


def _is_split(known: Mapping[str, Entry], given: Mapping[str, Entry]) -> bool:
    """Whether the plant makes in several lots what the export has as one."""
    if known.keys() <= given.keys():
        return False
    ours, theirs = (Counter(map(_work_of, entries.values())) for entries in (known, given))
    return any(work and count == 1 and ours[work] > 1 for work, count in theirs.items())


def _as_split(known: Mapping[str, Entry], given: Mapping[str, Entry]) -> dict[str, Entry]:
    """The plant's own lots, for the steps that the export has as open."""
    left = set(map(_work_of, given.values()))
    names = {name for name, entry in known.items() if _work_of(entry) in left}
    return {
        name: entry._replace(before=entry.before & names)
        for name, entry in known.items()
        if name in names
    }
