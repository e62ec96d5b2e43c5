"""A report on the wrong operation is taken back, whatever has happened since."""

from misa.floor.events import inference
from misa.floor.events.arguments import Alone, OperationName
from misa.floor.events.event import Event
from misa.floor.events.load_reports import leave_out, with_its_load
from misa.floor.refusals import wrong_state
from misa.floor.state.bookings import rivals
from misa.floor.state.floor import Floor, Pieces, Prior, Stage, Work
from misa.floor.state.loads import load_with
from misa.floor.state.staffing import ending
from misa.model.wording import listed, pieces_text


class Reopening(Event, frozen=True, tag="reopen"):
    """Take back the finish or the start of an operation.

    A finished operation runs again if it did before that report. Any other has not begun.
    Work that was taken to have ended only because of it goes back to how it stood. So do the
    others in its load.
    """

    operation: OperationName
    alone: Alone = False

    role = "floor"

    def apply(self, floor: Floor, notes: list[str]) -> str:
        name, *mates = load_with(floor, self.operation)
        alike = [one for one in mates if not self.alone and _stands_like(floor, one, name)]
        load = floor.work.get(name)
        description = self._take_back(floor, notes)
        for mate in alike:
            Reopening(mate)._take_back(floor, notes)
        if load and name in floor.work and any(map(floor.begun, mates)) and not floor.begun(name):
            leave_out(floor, [name], load)
        return description + with_its_load(alike)

    def _take_back(self, floor: Floor, notes: list[str]) -> str:
        name = self.operation
        order, operation = floor.operation(name)
        if not floor.begun(name):
            raise wrong_state(f'"{name}" has not begun, so there is nothing to take back')
        work, prior = floor.work[name], floor.priors.pop(name, None)
        if work.stage == Stage.FINISHED and prior and prior.cause != name:
            raise wrong_state(
                f'"{name}" counts as finished only because of the report on "{prior.cause}". '
                "Reopen that one."
            )
        family = [one for one in floor.orders.values() if one is order or order.name in one.awaited]
        later = [
            f'"{step.name}"'
            for one in family
            for step in one.operations
            if name in floor.feeder_names(step) and _is_reported(floor, step.name)
        ]
        earlier = prior.work if prior and work.stage == Stage.FINISHED else None
        running = earlier and _running_again(floor, name, earlier, notes)
        if running:
            floor.work[name] = running
        elif operation.duration_on((earlier or work).machine) is None:
            del floor.work[name]
        else:
            floor.work[name] = (earlier or work).at(Stage.PLANNED)
        floor.pins.pop(name, None)
        self._take_back_pieces(floor, prior if running else None, notes)
        restored = _restore(floor, name, has_started=_is_reported(floor, name))
        for one in family:
            for step in one.operations:
                if _is_reported(floor, step.name):
                    inference.end_predecessors(floor, one, step)
        if running and floor.work[name].stage == Stage.FINISHED:
            raise wrong_state(
                f'"{name}" cannot be running, as {listed(later)} has been reported after it. '
                "Reopen that first."
            )
        if later and not running:
            notes.append(f'{listed(later)} stays as reported, ahead of "{name}"')
        if reopened := [one for one in restored if one not in floor.priors]:
            notes.append(f"no longer taken to have ended because of it: {listed(reopened)}")
        return f"{name} reopened: it {'is running' if running else 'has not begun'}"

    def _take_back_pieces(self, floor: Floor, prior: Prior | None, notes: list[str]) -> None:
        scrap = floor.pieces.pop(self.operation, Pieces()).scrap
        if any(pieces := Pieces(prior.pieces.good if prior else 0, scrap)):
            floor.pieces[self.operation] = pieces
        if scrap:
            notes.append(f'the scrap of {pieces_text(scrap)} at "{self.operation}" still counts')


def _stands_like(floor: Floor, mate: str, name: str) -> bool:
    """Whether the same is taken back of another member of a load."""
    if floor.stage(name) != Stage.FINISHED:
        return floor.work[mate].under_way
    prior = floor.priors.get(mate)
    return floor.stage(mate) == Stage.FINISHED and (prior is None or prior.cause == mate)


def _is_reported(floor: Floor, name: str) -> bool:
    work, prior = floor.work.get(name), floor.priors.get(name)
    if work and prior and prior.cause != name:
        work = prior.work
    return work is not None and work.stage >= Stage.STARTED


def _next_start(floor: Floor, name: str, work: Work) -> tuple[int, str] | None:
    """The first reported work that has had one of its resources since."""
    return min(
        (
            (other.start, other_name)
            for other_name, other, _ in rivals(floor, floor.operation(name)[1], work)
            if other.stage >= Stage.STARTED and other.start > work.start
            if {*floor.held_at(work, other.start)} & {*floor.held_at(other, other.start)}
        ),
        default=None,
    )


def _running_again(floor: Floor, name: str, work: Work, notes: list[str]) -> Work | None:
    if not work.begun or (work.stage == Stage.PRESUMED and work.end <= floor.now):
        return None
    if follower := _next_start(floor, name, work):
        notes.append(f'"{name}" is planned anew, as "{follower[1]}" has taken its place since')
        return None
    if work.end > floor.now:
        return work
    notes.append(f'"{name}" was to end at {floor.when(work.end)}. Give its new end, as an overrun.')
    return ending(floor, floor.operation(name)[1], work, floor.now + 1)


def _restore(floor: Floor, cause: str, has_started: bool) -> list[str]:
    """While its start stands, so does the end of the work that it took a resource from."""
    restored = []
    for name, prior in list(floor.priors.items()):
        if prior.cause != cause or prior.work is None or not floor.begun(name):
            continue
        if has_started and floor.work[name].stage != Stage.FINISHED:
            continue
        work = prior.work
        if work.stage == Stage.STARTED and (follower := _next_start(floor, name, work)):
            work = ending(floor, floor.operation(name)[1], work, min(work.end, follower[0]))
        floor.work[name] = work
        del floor.priors[name]
        restored.append(name)
    return restored
