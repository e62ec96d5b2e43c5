"""A floor's orders, brought into line with those of an export.

An order gets the export's operations, and keeps those of its own that have run. Where both have an
operation, a report beats the export, and the export beats what the plant has only presumed. The
planner's decisions stand until the export changes the same thing.
"""

from collections.abc import Callable, Mapping, Set

from misa.floor.state.floor import Floor, Pieces, Stage, Work
from misa.floor.state.last_export import ExportedFinish, ExportedOrder
from misa.floor.state.order_editor import lengthen
from misa.floor.state.step_demand import PartStep, further_pieces
from misa.floor.sync import progress
from misa.floor.sync.change import Change, ChangeKind
from misa.floor.sync.decisions import Versions, with_decisions
from misa.floor.sync.exported import same_release
from misa.floor.sync.operations import ask_the_same, texts_of, timed_for, with_operations
from misa.floor.sync.own_lots import OwnLots, can_keep_lots, has_own_lots, needs_extra_lots
from misa.model.limits import DECIMALS
from misa.model.order import Operation, Order, Pin, Reason, StepProgress
from misa.model.wording import due_text, length_text, listed, pieces_text


class OrderSync:
    """Changes `floor`. The export's progress holds at `as_of`, and its times are cut at `edge`.

    `unconfirmed` has the presumed work that was taken back only because the export does not show
    it, and `ahead` the work of which the plant knows more than the export. Neither is in `changes`,
    and nor are the `conflicts`.
    """

    def __init__(self, floor: Floor, as_of: int, edge: int, has_newer: bool) -> None:
        self._floor, self._as_of, self._edge = floor, as_of, edge
        self._has_newer = has_newer
        # What the exports say of the order at hand, and of its steps and jobs.
        self._has_progress, self._last = False, ExportedOrder()
        self._progress: dict[str, StepProgress] = {}
        self._jobs_left_out: dict[str, Reason] = {}
        # By part and step, the pieces that its new quantity adds.
        self._further: dict[PartStep, float] = {}
        self.changes: list[Change] = []
        self.unconfirmed: list[str] = []
        self.ahead: list[str] = []
        self.conflicts: list[Change] = []
        self.unpinned: list[str] = []
        self._running: list[tuple[int, str, str, Pin | None, bool]] = []
        self._lengthened: dict[str, int] = {}
        # Running work that the export has moved to another machine, and orders of a new quantity.
        self._moved: set[str] = set()
        self._resized: set[str] = set()

    def withhold(
        self, name: str, parts: tuple[str, ...] | None, last: ExportedOrder | None
    ) -> None:
        """`parts` is as in `Floor.withheld`, or None if the export lets the order be planned."""
        withheld, was = self._floor.withheld, last.withheld if last else None
        if withheld.get(name) == parts or (last and was == parts):
            return
        if was is not None and name not in withheld:
            if parts and set(parts) <= set(was):
                return
            detail = "the export keeps it out of the plan for a new reason"
            self.conflicts.append(Change(ChangeKind.CONFLICT, name, detail))
        if parts is None:
            del withheld[name]
            self._tell(ChangeKind.NO_LONGER_WITHHELD, name)
        else:
            withheld[name] = parts
            what = ChangeKind.SHORT_OF_PARTS if parts else ChangeKind.ON_HOLD
            self._tell(what, name, listed(parts) if parts else "")

    def take(
        self, theirs: Order, open_orders: Set[str], versions: Versions | None, has_progress: bool
    ) -> None:
        """One of the orders that are open in the export. A new one has no `versions`."""
        self._has_progress = has_progress
        self._last = versions.last if versions else ExportedOrder()
        floor, name, given = self._floor, theirs.name, theirs.by_name
        self._progress = {one.name: one.progress for one in theirs.operations if one.progress}
        self._progress.update(theirs.steps_left_out)
        self._jobs_left_out = dict(theirs.jobs_left_out)
        if (ours := floor.orders.get(name)) is None:
            self._tell(ChangeKind.NEW_ORDER, name)
            if theirs.arrival <= self._edge:
                theirs = theirs.replace(arrival=min(theirs.arrival, floor.now))
            floor.orders[name] = with_operations(theirs, given)
            for operation in filter(self._runs, given.values()):
                self._run_later(name, operation, is_news=False)
            self._pin(name, given)
            return
        exported, last = theirs.quantity, self._last
        if versions and last.state != "over":
            theirs, conflicts = with_decisions(floor, ours, theirs, versions)
            self.conflicts += conflicts
        if theirs.quantity != ours.quantity:
            self._resized.add(name)
        is_own = has_own_lots(floor, ours, theirs) or needs_extra_lots(floor, ours, theirs)
        if theirs.quantity == exported and not is_own:
            self._take_operations(ours, theirs, open_orders)
        elif can_keep_lots(ours, theirs, last):
            self._take_lots(ours, theirs, exported, open_orders)
            # The last of its own lots may have gone, as done or for a smaller quantity.
            ours = floor.orders[name]
            if theirs.quantity == exported and not has_own_lots(floor, ours, theirs):
                self._take_operations(ours, theirs, open_orders)
        else:
            detail = "the export's steps, not the plant's lots"
            self.conflicts.append(Change(ChangeKind.CONFLICT, name, detail))
            self._take_operations(ours, theirs.replace(quantity=exported), open_orders)
        self._pin(name, given)

    def _take_lots(
        self, ours: Order, theirs: Order, exported: float | None, open_orders: Set[str]
    ) -> None:
        """The order keeps the plant's operations."""
        floor, told = self._floor, len(self.changes)
        denied_before = self._as_of if self._has_progress else 0
        lots = OwnLots(floor, theirs, exported, self._last, self._as_of, denied_before)
        self.unconfirmed += lots.denied
        for lot, operation in lots.running:
            is_news = floor.stage(lot) != Stage.STARTED
            self._run_later(ours.name, operation.replace(name=lot), is_news=is_news)
        own = floor.orders[ours.name]
        operations = dict(own.by_name)
        order = self._with_terms(ours, theirs, operations, has_past=False)
        self.changes += lots.changes
        operations = self._with_children(operations, own.by_name, theirs, open_orders)
        if len(self.changes) == told and not lots.denied:
            floor.orders[ours.name] = ours
            return
        order = order.replace(covered=own.covered, cancelled=own.cancelled and not ours.cancelled)
        floor.orders[ours.name] = with_operations(order, operations)
        self._refit(floor.orders[ours.name])

    def _take_operations(self, ours: Order, theirs: Order, open_orders: Set[str]) -> None:
        """The order gets the export's operations, beside those that have run."""
        floor, name, given = self._floor, theirs.name, theirs.by_name
        told, doubted, known = len(self.changes), len(self.unconfirmed), ours.by_name
        growth, self._further = None, {}
        if theirs.quantity is not None and ours.quantity is not None:
            growth = theirs.quantity - ours.quantity
            self._further = further_pieces(theirs, ours.quantity, theirs.quantity) if growth else {}
        chosen = {
            step: self._choice(name, known.get(step), operation, growth)
            for step, operation in given.items()
        }
        past = {
            step: operation
            for step, operation in known.items()
            if step not in given and self._stays(operation)
        }
        order = self._with_terms(ours, theirs, chosen, bool(past))
        operations = self._linked(order, known, past, chosen)
        operations = self._with_children(operations, known, theirs, open_orders)
        for step, operation in chosen.items():
            if step not in known:
                continue
            relinked = set(operations[step].after) ^ set(known[step].after)
            if any(one in chosen and one in known for one in relinked):
                self._tell(ChangeKind.SEQUENCE_CHANGED, step)
            if (link := operations[step].same_machine_as) != known[step].same_machine_as and (
                link or known[step].same_machine_as in operations
            ):
                self._tell(ChangeKind.ROUTING_CHANGED, step)
            if (release := operation.release) != known[step].release:
                detail = floor.when(release) if release > floor.now else "now"
                self._tell(ChangeKind.MATERIAL_THERE_FROM, name, detail)
        if len(self.changes) > told or len(self.unconfirmed) > doubted or ours.quantity is None:
            floor.orders[name] = with_operations(order, operations)
            self._refit(floor.orders[name])

    def finish(self, ours: Order, what: ChangeKind) -> None:
        """An order of which nothing is left to make."""
        floor, known = self._floor, ours.by_name
        floor.withheld.pop(ours.name, None)
        before = [floor.work.get(step) for step in known]
        past = {
            step: operation
            for step, operation in known.items()
            if progress.finish(floor, operation, self._as_of)
        }
        unseen = {step: _as_done(one) for step, one in known.items() if step not in past}
        ours = ours.replace(steps_left_out=tuple((dict(ours.steps_left_out) | unseen).items()))
        if not past:
            floor.orders[ours.name] = ours.replace(cancelled=True)
        elif len(past) < len(known):
            # Its last steps may be gone, and with them the only ones that the output shop binds.
            order = ours.replace(output_shop=None, held=False)
            left = self._linked(order, known, past, {})
            # Nor does the wait after a step in the middle put off its finish.
            for last in order.replace(operations=tuple(left.values())).last_operations:
                left[last.name] = last.replace(rules=last.rules.replace(wait_after=0))
            floor.orders[ours.name] = with_operations(order, left)
        elif before == [floor.work[step] for step in known]:
            return
        self._tell(what, ours.name)

    def close(self, ours: Order, what: ChangeKind) -> None:
        """An open order that is not going to be made."""
        self._floor.orders[ours.name] = ours.replace(cancelled=True, held=False)
        self._floor.withheld.pop(ours.name, None)
        self._tell(what, ours.name)

    def open_again(self, ours: Order, steps: Set[str]) -> None:
        """Takes back the finish that these steps got when an export closed the order."""
        floor = self._floor
        for name in ours.by_name:
            if name in steps and floor.stage(name) == Stage.FINISHED and name not in floor.priors:
                progress.reopen(floor, name)
                self._tell(ChangeKind.OPEN_AGAIN, ours.name)

    def take_back(self, lot: str, finish: ExportedFinish) -> None:
        """Undoes an export's finish, unless the floor has reported on the lot since."""
        floor, work = self._floor, self._floor.work.get(lot)
        if not work or (work.stage, work.end) != (Stage.FINISHED, finish.end):
            return
        if lot in floor.priors:
            return
        if finish.was_started:
            floor.work[lot] = work.at(Stage.STARTED)
        else:
            progress.reopen(floor, lot)
        self._tell(ChangeKind.OPEN_AGAIN, lot)

    def start_running(self) -> None:
        """Comes last, when the work that the export has as done has left its machines."""
        floor = self._floor
        for _, order_name, name, pin, is_news in sorted(self._running, key=lambda one: one[:3]):
            order, known = floor.orders[order_name], floor.work.get(name)
            operation = order.by_name[name]
            is_reported = known is not None and known.stage == Stage.STARTED
            stays = is_reported and name not in self._moved
            if not progress.run(floor, order, operation, pin, self._as_of, stays):
                continue
            if known and stays and self._has_newer and order_name not in self._resized:
                progress.put_off(floor, operation, known.end)
            if is_news:
                self._tell(ChangeKind.RUNNING, name)

    def _tell(self, what: ChangeKind, name: str, detail: str = "") -> None:
        self.changes.append(Change(what, name, detail))

    def _runs(self, operation: Operation) -> bool:
        """Whether the export has it as running, and waiting for nothing."""
        state = self._progress.get(operation.name)
        return state is not None and state.stage == "running" and not operation.after

    def _waits_its_turn(self, operation: Operation) -> bool:
        """Whether it runs only once other running work is through, which no plant can record."""
        if (pin := operation.pin) is None:
            return False
        return pin.start > self._floor.availability().working[pin.machine].next_open(self._edge)

    def _run_later(self, order: str, operation: Operation, *, is_news: bool) -> None:
        name, pin = operation.name, operation.pin
        turn = -1 if self._floor.begun(name) else pin.start if pin else 0
        was = self._last.steps.get(name)
        work, before = self._floor.work.get(name), was.running_on if was else None
        is_guess = operation.progress is not None and operation.progress.machine_guessed
        is_named = len(operation.machines) == 1 and not is_guess
        if work and pin and is_named and work.machine == before != pin.machine:
            self._moved.add(name)
        self._running.append((turn, order, name, pin, is_news))

    def _choice(
        self,
        order: str,
        ours: Operation | None,
        theirs: Operation,
        growth: float | None,
    ) -> Operation:
        """The version of an operation that holds, with its work settled."""
        floor, name = self._floor, theirs.name
        work, state = floor.work.get(name), self._progress.get(name)
        runs = self._runs(theirs)
        if ours is None:
            self._tell(ChangeKind.NEW_STEP, name)
            if runs:
                self._run_later(order, theirs, is_news=True)
            return theirs
        theirs = self._released(ours, theirs)
        if (floor.stage(name) == Stage.FINISHED or name in floor.pieces) and (
            reported := self._as_reported(order, ours, theirs, growth)
        ):
            return reported
        stage = floor.stage(name)
        is_same = ask_the_same(ours, theirs)
        has_grown = not is_same and _has_grown(ours, theirs, growth)
        is_over = work is not None and work.end <= self._as_of
        if runs and not is_same and self._has_new_lead_time(ours, theirs):
            return theirs
        if runs and work and work.begun and self._is_away(theirs, work):
            # Parts that are still away do not leave anew, even if they are overdue.
            if stage != Stage.STARTED:
                floor.work[name] = work.at(Stage.STARTED)
                floor.pins.pop(name, None)
                self._tell(ChangeKind.RUNNING, name)
        elif work and stage == Stage.STARTED:
            if state and work.start > self._as_of and not growth:
                return self._kept(ours, theirs)
            if state and work.start <= self._as_of and (not is_same or (runs and is_over)):
                self._run_later(order, theirs, is_news=False)
                if is_same:
                    self.unconfirmed.append(name)
            elif not is_same:
                old, new = (one.duration_on(work.machine) for one in (ours, theirs))
                if old is None or new is None or (is_over and not has_grown):
                    return self._kept(ours, theirs)
                self._lengthened[name] = new - old
        elif runs:
            if is_same and name not in floor.pins and self._waits_its_turn(theirs):
                self._run_later(order, theirs, is_news=False)
            elif not is_same or name not in floor.pins:
                if is_same and work and work.begun and work.start <= self._as_of and not is_over:
                    floor.work[name] = work.at(Stage.STARTED)
                    self._tell(ChangeKind.RUNNING, name)
                elif not (is_same and self._was_taken_back(order, name)):
                    self._run_later(order, theirs, is_news=True)
            elif is_over and work and work.begun:
                self._run_later(order, theirs, is_news=False)
                self.unconfirmed.append(name)
        elif work and stage == Stage.PRESUMED:
            is_denied = self._has_progress and work.start < self._as_of
            # Behind a step that is still to come it will run anew, and so as the export has it.
            waits = not all(map(floor.begun, floor.feeder_names(theirs)))
            waits = waits or theirs.release > max(ours.release, floor.now)
            old, new = (one.duration_on(work.machine) for one in (ours, theirs))
            if is_denied or waits or has_grown or (state and not is_same):
                progress.reopen(floor, name)
                self.unconfirmed += [name] if is_denied else []
            elif is_same or old is None or new is None or (is_over and old != new):
                return self._kept(ours, theirs)
            elif old != new:
                self._lengthened[name] = new - old
        if not is_same:
            self._tell_difference(ours, theirs, growth)
        return theirs

    def _was_taken_back(self, order: str, name: str) -> bool:
        """Whether the last export had it running too, and it has been reopened since."""
        was, floor = self._last.steps.get(name), self._floor
        if was is None or was.running_on is None or order in floor.withheld:
            return False
        return not floor.begun(name)

    def _is_away(self, theirs: Operation, work: Work) -> bool:
        """Whether a step that has begun is at the export's vendor, or was reported to be at one."""
        is_there = work.machine in theirs.machines and work.start <= self._as_of
        return self._floor.on_the_clock(theirs) and (is_there or work.stage == Stage.STARTED)

    def _has_new_lead_time(self, ours: Operation, theirs: Operation) -> bool:
        """If so, a step that is away already comes back that long after it left."""
        floor, name = self._floor, theirs.name
        work = floor.work.get(name)
        if work is None or not work.begun or not floor.on_the_clock(theirs):
            return False
        old, new = (one.duration_on(work.machine) for one in (ours, theirs))
        counts_alike = ours.rules.lead_in_working_days == theirs.rules.lead_in_working_days
        if old is None or new is None or (old == new and counts_alike):
            return False
        end = floor.running_time(theirs, work).end(work.start, new)
        floor.work[name] = work._replace(end=end, stage=Stage.STARTED)
        detail = " to ".join(length_text(floor.plant.clock, time) for time in (old, new))
        self._tell(ChangeKind.LEAD_TIME, name, detail)
        return True

    def _as_reported(
        self, order: str, ours: Operation, theirs: Operation, growth: float | None
    ) -> Operation | None:
        """None if the export has caught up with the pieces that were reported."""
        floor, name = self._floor, theirs.name
        state, is_finished = self._progress.get(name), floor.stage(name) == Stage.FINISHED
        left = more = 0.0
        if ours.size and theirs.size and ours.size.pieces:
            if not is_finished:
                left = max(0, ours.size.pieces - sum(floor.pieces[name]))
            lot = state.lot if state else theirs.size.pieces
            more = min(lot - ours.size.pieces, self._further.get(theirs.size.work, 0))
            more = max(more, -left if growth and growth < 0 and left > -more else 0)
            left = round(left + more, DECIMALS)
        if theirs.size is None or is_finished or (left < theirs.size.pieces and not more):
            self.ahead.append(name)
            return self._kept(ours, theirs)
        if left >= theirs.size.pieces:
            if not ask_the_same(ours, theirs):
                floor.pieces.pop(name, None)
            return None
        floor.pieces[name] = Pieces(round(theirs.size.pieces - left, DECIMALS))
        rest = timed_for(theirs, left)
        if floor.begun(name):
            self._run_later(order, rest, is_news=False)
        return rest

    def _released(self, ours: Operation, theirs: Operation) -> Operation:
        """With the plant's release where the two mean the same."""
        if ours.release != theirs.release and same_release(ours.release, theirs, self._edge):
            return theirs.replace(release=ours.release)
        return theirs

    def _kept(self, ours: Operation, theirs: Operation) -> Operation:
        if ours.size is None and ask_the_same(ours, theirs):
            ours = ours.replace(size=theirs.size, modes=theirs.modes)
        return ours.replace(
            after=theirs.after, job=theirs.job, same_machine_as=theirs.same_machine_as
        )

    def _tell_difference(self, ours: Operation, theirs: Operation, growth: float | None) -> None:
        name = theirs.name
        if state := self._progress.get(name):
            detail = f"{pieces_text(state.done)} of {pieces_text(state.lot)} done"
            self._tell(ChangeKind.PROGRESS, name, detail)
        elif ours.size and theirs.size and ours.size.pieces != theirs.size.pieces:
            if not growth:
                detail = f"{pieces_text(ours.size.pieces)} to {pieces_text(theirs.size.pieces)}"
                self._tell(ChangeKind.PIECES_TO_MAKE, name, detail)
        elif growth is None:
            self._tell(ChangeKind.QUANTITY_OR_ROUTING_CHANGED, name)
        else:
            self._tell(ChangeKind.ROUTING_CHANGED, name)

    def _stays(self, operation: Operation) -> bool:
        """Whether an operation that the export does not plan stays, as part of the past."""
        floor, name = self._floor, operation.name
        work, state = floor.work.get(name), self._progress.get(name)
        if floor.stage(name) == Stage.FINISHED:
            return True
        reason = self._jobs_left_out.get(operation.job)
        if (state and state.stage == "done") or reason == "built in":
            if self._last.state == "open" and name not in self._last.steps:
                # The last export said so too, and the step has been reopened or reported since.
                return True
            stays = progress.finish(floor, operation, self._as_of)
            if floor.work.get(name) != work or not stays:
                self._tell(ChangeKind.DONE, name)
            return stays
        is_denied = self._has_progress and floor.stage(name) == Stage.PRESUMED
        if floor.begun(name) and not is_denied:
            return True
        floor.forget(name)
        self._tell(ChangeKind.STEP_DROPPED, name, reason or "")
        return False

    def _with_terms(
        self, ours: Order, theirs: Order, chosen: dict[str, Operation], has_past: bool
    ) -> Order:
        """The export's order, with what the plant keeps. May put off the releases in `chosen`."""
        floor, clock, shops = self._floor, self._floor.plant.clock, self._floor.plant.shops
        if max(ours.arrival, theirs.arrival) <= self._edge:
            theirs = theirs.replace(arrival=ours.arrival)
        elif has_past or any(map(floor.begun, chosen)):
            # An order cannot arrive after work on it has begun, but the rest can wait.
            for name, operation in chosen.items():
                if not floor.begun(name) and operation.release < theirs.arrival:
                    chosen[name] = operation.replace(release=theirs.arrival)
            theirs = theirs.replace(arrival=ours.arrival)

        def differs(
            what: ChangeKind, was: float | None, now: float | None, text: Callable[..., str]
        ) -> None:
            if was != now:
                detail = " to ".join("none" if one is None else text(one) for one in (was, now))
                self._tell(what, ours.name, detail)

        if ours.cancelled:
            self._tell(ChangeKind.OPEN_AGAIN, ours.name)
        if ours.quantity is not None and theirs.quantity is not None:
            differs(ChangeKind.QUANTITY, ours.quantity, theirs.quantity, pieces_text)
        differs(ChangeKind.DUE_DATE, ours.due, theirs.due, lambda due: due_text(clock, due))
        differs(ChangeKind.ARRIVAL, ours.arrival, theirs.arrival, floor.when)
        differs(ChangeKind.WEIGHT, ours.weight, theirs.weight, pieces_text)
        differs(ChangeKind.OUTPUT_SHOP, ours.output_shop, theirs.output_shop, shops.__getitem__)
        if texts_of(ours, theirs.by_name) != texts_of(theirs, ours.by_name):
            self._tell(ChangeKind.CARRIED_TEXTS, ours.name)
        return theirs.replace(held=ours.held)

    def _linked(
        self,
        order: Order,
        known: Mapping[str, Operation],
        past: Mapping[str, Operation],
        chosen: Mapping[str, Operation],
    ) -> dict[str, Operation]:
        """The past first. It goes on feeding what it fed, even across steps that are dropped."""
        if not past:
            return dict(chosen)
        feeders: dict[str, frozenset[str]] = {}
        for name, operation in known.items():
            dropped = (
                feeders[one] for one in operation.after if one not in past and one not in chosen
            )
            feeders[name] = frozenset(past.keys() & operation.after).union(*dropped)
        operations = {
            name: operation.replace(after=tuple(feeders[name])) for name, operation in past.items()
        }
        for name, operation in chosen.items():
            has_its_parts = self._runs(operation) and not self._floor.begun(name)
            fed = feeders.get(name, frozenset()) if not has_its_parts else frozenset()
            operations[name] = operation.replace(
                after=tuple(fed.union(operation.after)),
                same_machine_as=operation.same_machine_as or _past_link(operation, known, past),
            )
        if chosen and order.output_shop is not None:
            # The output shop binds each job that nothing follows.
            last = next(reversed(operations))
            inner = {one for operation in operations.values() for one in operation.after}
            loose = {n for n in past.keys() - inner if past[n].job != operations[last].job}
            operations[last] = operations[last].replace(after=(*operations[last].after, *loose))
        return operations

    def _with_children(
        self,
        operations: Mapping[str, Operation],
        known: Mapping[str, Operation],
        theirs: Order,
        open_orders: Set[str],
    ) -> dict[str, Operation]:
        """The export says where its open orders are awaited, and each lot of a step waits alike.

        A link to any other order stays, as the parts of a finished one may still be on the way.
        """
        if not theirs.awaited and not any(one.after_orders for one in known.values()):
            return dict(operations)
        by_work = {one.size.work: one for one in theirs.operations if one.size}
        linked = {}
        for name, operation in operations.items():
            given = theirs.by_name.get(name) or (
                operation.size and by_work.get(operation.size.work)
            )
            old = known[name].after_orders if name in known else ()
            kept = (child for child in old if child not in open_orders)
            new = tuple(dict.fromkeys([*(given.after_orders if given else ()), *kept]))
            if name in known and set(new) != set(old):
                self._tell(ChangeKind.WAITS_FOR_ORDERS, name, listed(new) if new else "none")
            linked[name] = operation.replace(after_orders=old if set(new) == set(old) else new)
        return linked

    def _refit(self, order: Order) -> None:
        """Takes the work out of the plan whose place the new version rules out."""
        floor = self._floor
        for operation in order.operations:
            name = operation.name
            if (work := floor.work.get(name)) is None:
                continue
            if name in self._lengthened:
                lengthen(floor, operation, self._lengthened.pop(name), min(work.end, floor.now))
            ready = max(order.arrival, operation.release)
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

    def _pin(self, order: str, given: Mapping[str, Operation]) -> None:
        """The pins that the file sets itself, but not those that stand for running work."""
        floor = self._floor
        for name, operation in () if order in floor.withheld else given.items():
            pin, was = operation.pin, self._last.steps.get(name)
            old = was.pin if was else None
            is_waiting = name in floor.orders[order].by_name and not floor.begun(name)
            if pin == old or name in self._progress or not is_waiting:
                continue
            if old and floor.pins.get(name) == old and self._last.state == "open":
                del floor.pins[name]
                if pin is None:
                    self._tell(ChangeKind.UNPINNED, name)
            if pin is None:
                continue
            if floor.pins.get(name) not in (None, pin) and pin.start >= floor.now:
                detail = "pin: the export's, not the planner's"
                self.conflicts.append(Change(ChangeKind.CONFLICT, name, detail))
            if pin.start >= floor.now and floor.pins.get(name) != pin:
                floor.pins[name] = pin
                floor.work.pop(name, None)
                self._tell(ChangeKind.PINNED, name, floor.when(pin.start))


def _as_done(operation: Operation) -> StepProgress:
    lot = operation.size.pieces if operation.size else 1
    return StepProgress("done", lot, lot)


def _past_link(
    theirs: Operation, known: Mapping[str, Operation], past: Mapping[str, Operation]
) -> str | None:
    """An export leaves out a step that is done, so only the plant knows where that one ran."""
    link = known[theirs.name].same_machine_as if theirs.name in known else None
    done = past.get(link) if link else None
    if done and done.job == theirs.job and not set(done.machines).isdisjoint(theirs.machines):
        return link
    return None


def _has_grown(ours: Operation, theirs: Operation, growth: float | None) -> bool:
    """Where quantities are not known, a longer time has to stand for more pieces."""
    if growth is not None and ours.size and theirs.size:
        return growth > 0 and theirs.size.pieces > ours.size.pieces
    return theirs.shortest_duration > ours.shortest_duration
