"""An order whose lots are the plant's own: it was split, has scrap, or has a new quantity.

The export knows none of these lots, so its operations cannot replace them. What it says of a step
is shared out among the lots of that step instead. Its pieces done never count for a remake.
"""

import re
from collections.abc import Iterable

from misa.floor.events.quantities import set_quantity
from misa.floor.state.floor import Floor, Pieces, Stage
from misa.floor.state.last_export import ExportedOrder, amount_of
from misa.floor.state.order_editor import OrderEditor, rate_of
from misa.floor.state.step_demand import PartStep, further_pieces, is_rework
from misa.floor.sync import progress
from misa.floor.sync.change import Change, ChangeKind
from misa.model.limits import DECIMALS
from misa.model.order import Operation, Order, StepProgress, machine_groups
from misa.model.wording import pieces_text

_LOT = re.compile(r"( \((lot|extra) [0-9]+\))+$")


def has_own_lots(floor: Floor, ours: Order, theirs: Order) -> bool:
    """A lot with reported pieces counts too, as the export's operation would lose that count."""
    exported = {*theirs.by_name, *dict(theirs.steps_left_out)}
    if any(_LOT.search(name) or is_rework(name) for name in ours.by_name.keys() - exported):
        return True
    counted = (one for one in ours.operations if one.size and one.name in floor.pieces)
    return any(
        floor.pieces[one.name].scrap or floor.stage(one.name) != Stage.FINISHED for one in counted
    )


def needs_extra_lots(floor: Floor, ours: Order, theirs: Order) -> bool:
    """Further pieces cannot join work that is reported finished, or is away at a vendor."""
    if ours.quantity is None or theirs.quantity is None or theirs.quantity <= ours.quantity:
        return False
    return any(
        floor.stage(one.name) >= (Stage.STARTED if floor.on_the_clock(one) else Stage.FINISHED)
        for one in ours.operations
    )


def can_keep_lots(ours: Order, theirs: Order, last: ExportedOrder) -> bool:
    """Without quantities, nothing tells what share of a changed step each lot has."""
    if ours.quantity is not None and theirs.quantity is not None:
        return theirs.quantity > ours.covered
    return ours.quantity == theirs.quantity and all(
        name in last.steps and (one.progress or amount_of(one) == last.steps[name].left)
        for name, one in theirs.by_name.items()
    )


def remakes(floor: Floor, order: Order) -> list[str]:
    """The lots that make scrapped pieces again."""
    if not _scrap(floor, order.operations):
        return []
    return [name for name in order.by_name if " (extra " in name]


class OwnLots:
    """Changes the order in `floor`. `theirs` has the pieces for `exported` ordered ones, and the
    quantity that is to hold. Presumed work is denied if it began before `denied_before`.

    `running` pairs each lot that is to run on with the export's operation for it.
    """

    def __init__(
        self,
        floor: Floor,
        theirs: Order,
        exported: float | None,
        last: ExportedOrder,
        as_of: int,
        denied_before: int,
    ) -> None:
        self._floor, self._theirs, self._last, self._as_of = floor, theirs, last, as_of
        self.changes: list[Change] = []
        self.running: list[tuple[str, Operation]] = []
        self.denied: list[str] = []
        self._part_done: list[str] = []
        self._states = {one.name: one.progress for one in theirs.operations if one.progress}
        self._states.update(theirs.steps_left_out)
        self._has_new_quantity = exported != last.quantity
        self._given = by_step(theirs.operations)
        ours = floor.orders[theirs.name]
        self._deny_untouched(ours, denied_before)
        if theirs.quantity is not None and theirs.quantity != ours.quantity:
            set_quantity(floor, ours, theirs.quantity, [])
            ours = floor.orders[theirs.name]
        self._ours, self._editor = ours, OrderEditor(floor, ours)
        self._remakes = set(remakes(floor, ours))
        # By step, the pieces that the plant makes beyond those of the export.
        self._further: dict[PartStep, float] = {}
        if exported is not None and ours.quantity is not None:
            self._further = further_pieces(theirs, exported, ours.quantity)
            self._further |= further_pieces(ours, exported, ours.quantity)
        self._steps = by_step(ours.operations)
        for step, lots in self._steps.items():
            self._take_step(step, lots)
        for step, given in self._given.items():
            if step not in self._steps:
                self._add_step(step, given)
        open_lots = (lot for step in self._given for lot in self._lots(step))
        self._deny([*open_lots, *self._part_done], denied_before)
        for step, given in self._given.items():
            self._take_routing(step, given)
            self._take_sequence(step, given)
        self._take_links()
        self._editor.save()

    def _tell(self, what: ChangeKind, name: str, detail: str = "") -> None:
        self.changes.append(Change(what, name, detail))

    def _lots(self, step: PartStep) -> list[str]:
        """Those that the order still has, without the remakes."""
        names = (one.name for one in self._steps.get(step, ()))
        return [n for n in names if n in self._editor.operations and n not in self._remakes]

    def _left(self, lot: str) -> float:
        if self._floor.stage(lot) == Stage.FINISHED:
            return 0
        return max(0, self._editor.pieces(lot) - sum(self._floor.pieces.get(lot, ())))

    def _take_step(self, step: PartStep, known: list[Operation]) -> None:
        given, lots = self._given.get(step, []), self._lots(step)
        if not given and is_rework(known[0].name):
            return
        names = {name for one in [*known, *given] for name in (one.name, _LOT.sub("", one.name))}
        before = [self._last.steps[name].left for name in names if name in self._last.steps]
        states = [self._states[name] for name in names if name in self._states]
        is_built_in = dict(self._theirs.jobs_left_out).get(step[0]) == "built in"
        has_begun = is_built_in or any(state.stage != "cancelled" for state in states)
        if not given and not has_begun:
            for one in known if before else ():
                if not self._floor.begun(one.name) and len(self._editor.operations) > 1:
                    self._editor.drop(one.name)
                    self._tell(ChangeKind.STEP_DROPPED, one.name)
            return
        left = sum(map(amount_of, given))
        more = round(left - sum(before), DECIMALS)
        is_news = bool(more) or self._has_new_quantity
        if self._ours.quantity is None:
            ahead = 0.0 if given else sum(map(self._left, lots))
        else:
            wanted = max(0, left + self._own_pieces(step, known))
            ahead = round(sum(map(self._left, lots)) - wanted, DECIMALS)
        if not has_begun:
            if more and ahead and not self._has_new_quantity:
                self._resize(lots, more)
        elif is_news and ahead > 0:
            self._count_as_made(lots, ahead)
        if ahead >= 0:
            self._run(step, given, is_news and ahead > 0)

    def _own_pieces(self, step: PartStep, known: list[Operation]) -> float:
        """How many more its lots have to make than the export knows of, remakes aside."""
        further = self._further.get(step, 0)
        if self._remakes and (size := known[0].size):
            # Further pieces may have joined the lots that replace the scrap.
            extra = sum(amount_of(one) for one in known if one.name in self._remakes)
            ordered = sum(
                _scrap(self._floor, [one]) / one.size.usage
                for one in self._ours.operations
                if one.size and one.size.usage
            )
            further -= max(0, extra - ordered * size.usage)
        upstream = {one.name for one in known if one.name not in self._remakes}
        for one in reversed(self._ours.operations):
            if one.name in upstream:
                upstream.update(one.after)
        lots = (self._ours.by_name[name] for name in upstream)
        # A step with a yield has its scrap among the export's pieces too.
        plain = (one for one in lots if one.size and (one.size.part, one.size.good) == (step[0], 1))
        return further - _scrap(self._floor, plain)

    def _resize(self, lots: list[str], more: float) -> None:
        """For other stock, or another bill of materials."""
        if not lots or any(map(self._floor.begun, lots)):
            return
        total = sum(map(self._editor.pieces, lots))
        for lot in reversed(lots):
            pieces = self._editor.pieces(lot)
            if pieces + more > 0 or lot == lots[0]:
                self._editor.resize(lot, max(0, pieces + more))
                break
            self._editor.drop(lot)
            more += pieces
        now = sum(self._editor.pieces(lot) for lot in lots if lot in self._editor.operations)
        detail = f"{pieces_text(total)} to {pieces_text(now)}"
        self._tell(ChangeKind.PIECES_TO_MAKE, lots[0], detail)

    def _count_as_made(self, lots: list[str], pieces: float) -> None:
        """Lot after lot, those that were reported to run first."""
        floor, editor = self._floor, self._editor
        for lot in sorted(lots, key=lambda lot: floor.stage(lot) != Stage.STARTED):
            if pieces <= 0 or not (left := self._left(lot)):
                continue
            if left <= pieces:
                if not progress.finish(floor, editor.operations[lot], self._as_of):
                    self._drop_done(lot)
                self._tell(ChangeKind.DONE, lot)
            else:
                good, scrap = floor.pieces.get(lot, Pieces())
                floor.pieces[lot] = Pieces(round(good + pieces, DECIMALS), scrap)
                self._time_for_the_rest(lot)
                self._part_done.append(lot)
                detail = f"{pieces_text(good + pieces)} of {pieces_text(editor.pieces(lot))} done"
                self._tell(ChangeKind.PROGRESS, lot, detail)
            pieces = round(pieces - left, DECIMALS)

    def _time_for_the_rest(self, lot: str) -> None:
        editor = self._editor
        modes = tuple(
            mode.replace(duration=ticks, per_batch=min(mode.per_batch, ticks))
            for mode in editor.operations[lot].modes
            for ticks in [min(mode.duration, editor.ticks(rate_of(mode).time(self._left(lot))))]
        )
        editor.change(lot, modes=modes)

    def _drop_done(self, lot: str) -> None:
        if len(self._editor.operations) > 1:
            self._editor.drop(lot)
        else:
            self._editor.order = self._editor.order.replace(cancelled=True)

    def _run(self, step: PartStep, given: list[Operation], has_moved_on: bool) -> None:
        floor = self._floor
        theirs = next((one for one in given if _is_running(one.progress)), None)
        lots = [lot for lot in self._lots(step) if self._left(lot)]
        if theirs is None or theirs.after or not lots:
            return
        lot = max(lots, key=lambda lot: floor.stage(lot) == Stage.STARTED)
        if floor.stage(lot) != Stage.STARTED:
            was = self._last.steps.get(theirs.name)
            is_news = has_moved_on or was is None or was.running_on is None
            has_parts = all(map(floor.begun, self._editor.predecessors(lot)))
            if has_parts and (is_news or floor.begun(lot)):
                self.running.append((lot, theirs))
        elif has_moved_on and floor.work[lot].start <= self._as_of:
            self.running.append((lot, theirs))
        elif floor.work[lot].end <= self._as_of and not floor.on_the_clock(theirs):
            # It was only expected to be over by now.
            self._time_for_the_rest(lot)
            self.running.append((lot, theirs))
            self.denied.append(lot)

    def _deny_untouched(self, ours: Order, moment: int) -> None:
        """Comes first, so that a new quantity finds these lots waiting. Nor can work have begun
        whose material the export now puts off."""
        for one in ours.operations:
            given = self._given.get(_step_of(one))
            if given and not any(step.progress for step in given):
                is_put_off = given[0].release > max(one.release, self._floor.now)
                self._deny([one.name], self._floor.now if is_put_off else moment)

    def _deny(self, lots: list[str], moment: int) -> None:
        running = dict(self.running)
        for lot in lots:
            work = self._floor.work.get(lot)
            if work and work.stage == Stage.PRESUMED and work.start < moment and lot not in running:
                progress.reopen(self._floor, lot)
                self.denied.append(lot)

    def _add_step(self, step: PartStep, given: list[Operation]) -> None:
        """Unless the plant has made it, or has no more need of it."""
        if any(one.name in self._last.steps for one in given):
            return
        new = tuple(one.replace(after=(), pin=None, progress=None) for one in given)
        self._editor.save()
        order = self._floor.orders[self._ours.name]
        self._editor = OrderEditor(self._floor, order.replace(operations=order.operations + new))
        for one in given:
            self._tell(ChangeKind.NEW_STEP, one.name)
        last = given[-1]
        self._editor.resize(last.name, max(0, amount_of(last) + self._further.get(step, 0)))
        self._steps[step] = given

    def _take_routing(self, step: PartStep, given: list[Operation]) -> None:
        """The planner changes no routing, so the export's holds for each lot that waits."""
        editor, theirs = self._editor, given[-1]
        for name in (one.name for one in self._steps.get(step, ())):
            if name not in editor.operations or self._floor.begun(name):
                continue
            ours, stem = editor.operations[name], _LOT.sub("", name)
            source = self._theirs.by_name.get(name) or self._theirs.by_name.get(stem, theirs)
            own = self._ours.by_name.get(source.name)
            if own and source.release != own.release and source.release != ours.release:
                self._release(name, source.release)
            if theirs.progress or theirs.size is None or _routing(ours) == _routing(theirs):
                continue
            modes = tuple(
                mode.replace(duration=ticks, per_batch=min(mode.per_batch, ticks))
                for mode in theirs.modes
                for ticks in [editor.ticks(rate_of(mode).time(self._left(name)))]
            )
            rules = theirs.rules.replace(transfer=theirs.rules.transfer and ours.rules.transfer)
            editor.change(name, modes=modes, family=theirs.family, rules=rules)
            self._tell(ChangeKind.ROUTING_CHANGED, name)

    def _take_links(self) -> None:
        """Where the export ties other steps to one machine than the plant does, each waiting lot
        is tied to the like lot of the export's step."""
        editor, given = self._editor, self._theirs.by_name
        stems = {name: name if name in given else _LOT.sub("", name) for name in editor.operations}
        shared = given.keys() & stems.values()

        def ties(operations: Iterable[Operation]) -> set[frozenset[str]]:
            groups = machine_groups(list(operations))
            steps = (frozenset(stems.get(o.name, o.name) for o in one) & shared for one in groups)
            return {frozenset(one) for one in steps if len(one) > 1}

        if ties(editor.operations.values()) == ties(given.values()):
            return
        for lot, stem in stems.items():
            if stem in given and not self._floor.begun(lot):
                step = given[stem].same_machine_as
                names = (step + lot.removeprefix(stem), step) if step else ()
                link = next((name for name in names if name in editor.operations), None)
                if link != editor.operations[lot].same_machine_as:
                    editor.change(lot, same_machine_as=link)
                    self._tell(ChangeKind.ROUTING_CHANGED, lot)

    def _release(self, lot: str, release: int) -> None:
        self._editor.change(lot, release=release)
        detail = self._floor.when(release) if release > self._floor.now else "now"
        self._tell(ChangeKind.MATERIAL_THERE_FROM, self._ours.name, detail)

    def _take_sequence(self, step: PartStep, given: list[Operation]) -> None:
        """Only where it has changed, as lots that go their own ways then wait for each other."""
        by_name, editor = self._theirs.by_name, self._editor
        was = {n for one in given if (s := self._last.steps.get(one.name)) for n in s.after}
        now = {name for one in given for name in one.after}
        gained = [lot for name in sorted(now - was) for lot in self._lots(_step_of(by_name[name]))]
        lost = {lot for n in was - now if n in by_name for lot in self._lots(_step_of(by_name[n]))}
        for lot in self._lots(step) if gained or lost else ():
            if not self._floor.begun(lot):
                editor.change(
                    lot, after=tuple(n for n in editor.predecessors(lot) if n not in lost)
                )
                editor.wait_for(lot, gained)
                if lot in self._ours.by_name:
                    self._tell(ChangeKind.SEQUENCE_CHANGED, lot)


def _step_of(operation: Operation) -> PartStep:
    return operation.size.work if operation.size else ("", _LOT.sub("", operation.name))


def by_step(operations: Iterable[Operation]) -> dict[PartStep, list[Operation]]:
    steps: dict[PartStep, list[Operation]] = {}
    for one in operations:
        steps.setdefault(_step_of(one), []).append(one)
    return steps


def _routing(operation: Operation) -> tuple[object, ...]:
    """All that does not depend on the pieces."""
    modes = {mode.replace(duration=0, per_batch=0, correction=None) for mode in operation.modes}
    return operation.family, operation.rules.replace(transfer=None), modes


def _scrap(floor: Floor, lots: Iterable[Operation]) -> float:
    return sum(floor.pieces[one.name].scrap for one in lots if one.name in floor.pieces)


def _is_running(state: StepProgress | None) -> bool:
    return state is not None and state.stage == "running"
