"""Who is on duty when, for work with a given start that is handed over wherever it can be."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from misa.model.crews import Crew, Pools, crews
from misa.model.duties import Duty, Task
from misa.model.hours import Hours
from misa.model.master_data import MasterData

# Of some offers to take over, those that may be accepted, the best first.
Choice = Callable[[list[Duty]], list[Duty]]


class Stage(NamedTuple):
    """So much working time, with a task for each seat. The next stage keeps the first seats."""

    work: int
    pools: Pools
    tasks: tuple[Task, ...]


class Relays:
    """On the calendars of one plant."""

    def __init__(self, plant: MasterData) -> None:
        self._plant = plant
        self._known: dict[tuple[int, Crew], Hours] = {}

    def hours(self, machine: int, team: Crew) -> Hours:
        if (machine, team) not in self._known:
            plant = self._plant
            calendars = [plant.resources[one].calendar for one in team]
            calendars.append(plant.machines[machine].calendar)
            self._known[machine, team] = Hours(calendars, plant.clock)
        return self._known[machine, team]

    def opens(self, machine: int, team: Crew, moment: int) -> int | None:
        """When they are next in with the machine. None if their shifts never meet."""
        hours = self.hours(machine, team)
        return hours.working.next_open(moment) if hours.can_hold(1) else None

    def walk(
        self, machine: int, team: Crew, start: int, stages: Sequence[Stage], choice: Choice
    ) -> list[Duty]:
        """The shifts of the first `team` must meet."""
        duties, since, moment = [], [start] * len(team), start
        for stage, staying in zip(stages, [*(len(s.pools) for s in stages[1:]), 0], strict=True):
            while stage.work:
                closes = self.hours(machine, team).working.closes(moment, moment + stage.work)
                stage, moment = stage._replace(work=stage.work - (closes - moment)), closes
                if stage.work:
                    moment, relief = self._going_on(machine, team, moment, stage, choice)
                    for seat in [at for at, one in enumerate(team) if relief[at] != one]:
                        duties.append(Duty(team[seat], since[seat], moment, stage.tasks[seat]))
                        since[seat] = moment
                    team = relief
            leaving = range(staying, len(team))
            duties += [Duty(team[at], since[at], moment, stage.tasks[at]) for at in leaving]
            team = team[:staying]
        return duties

    def _going_on(
        self, machine: int, team: Crew, moment: int, stage: Stage, choice: Choice
    ) -> tuple[int, Crew]:
        """The first moment at which work that has stopped goes on, and with whom."""
        back = self.hours(machine, team).working.next_open(moment)
        everyone = {one for pool in stage.pools for one in pool}
        while moment < back:
            if relief := self._relief(machine, team, moment, stage, choice):
                return moment, relief
            arrivals = [self.opens(machine, (one,), moment) for one in everyone]
            moment = min([at for at in arrivals if at is not None and at > moment], default=back)
        return back, team

    def _relief(
        self, machine: int, team: Crew, moment: int, stage: Stage, choice: Choice
    ) -> Crew | None:
        """Those who are in keep their seats, and a tool is never replaced."""
        options = []
        for holder, pool, task in zip(team, stage.pools, stage.tasks, strict=True):
            if self.opens(machine, (holder,), moment) == moment:
                options.append([holder])
                continue
            if self._plant.resources[holder].kind == "tool":
                return None
            offers = [
                Duty(one, moment, working.closes(moment, moment + stage.work), task)
                for one in pool
                if self.opens(machine, (one,), moment) == moment
                for working in [self.hours(machine, (one,)).working]
            ]
            options.append([offer.resource for offer in choice(offers)])
        found = next(crews(options), None)
        return found if found and self.hours(machine, found).can_hold(1) else None
