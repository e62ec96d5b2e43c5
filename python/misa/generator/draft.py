"""An order book while its rules are added, one at a time."""

import math
from collections.abc import Sequence
from fractions import Fraction

from misa.generator import links, rules
from misa.generator.centres import CLOCK, Works
from misa.generator.due_dates import Workload, due_dates
from misa.generator.ovens import Ovens
from misa.generator.setting import SETTER, draw_setting, setters_for
from misa.generator.staff import Staff, draw_attention, draw_staff
from misa.model.calendar import Calendar
from misa.model.master_data import MasterData, Resource
from misa.model.order import NO_RULES, AtBreak, Operation, Rules


class Draft:
    """`owners` has the order of each operation. What is known of a step is under its position."""

    def __init__(
        self, seed: int, works: Works, operations: Sequence[Operation], owners: Sequence[int]
    ) -> None:
        self._seed, self._works, self._operations, self._owners = seed, works, operations, owners
        self._machines = works.machines
        self._attended = rules.draw_attendance(seed, len(operations))
        self._ovens: Ovens | None = None
        self._staff: Staff | None = None
        self._attention: dict[str, float] = {}
        self._fixtures: tuple[Resource, ...] = ()
        self._tools: list[tuple[str, ...]] = [()] * len(operations)
        self._waits: dict[int, int] = {}
        self._transfers: dict[int, Fraction] = {}
        self._at_break: dict[int, AtBreak] = {}
        self._setting: dict[int, int] = {}
        self._longest_waits: dict[int, int] = {}
        self._same_machine: dict[int, str] = {}

    def add_ovens(self, *, bottleneck: bool) -> None:
        first, centres = len(self._machines), len(self._works.centres)
        self._ovens = Ovens(self._seed, first, centres, bottleneck=bottleneck)
        self._machines += self._ovens.machines

    def add_vendors(self) -> None:
        self._operations = rules.sent_outside(self._seed, self._operations, len(self._machines))
        self._machines += rules.VENDORS

    def route(self) -> None:
        """Settles where each step runs. All further rules build on that."""
        if self._ovens:
            self._operations = self._ovens.take_steps(self._operations)
        self._workload = Workload(self._works, self._operations)

    def add_operators(self, *, two_shifts: bool, attention: bool) -> None:
        centres, workload = self._works.centres, self._workload
        self._attention = draw_attention(self._seed, centres) if attention else {}
        work, weeks = (
            workload.operator_work(self._attended, self._attention),
            workload.machine_weeks(),
        )
        self._staff = draw_staff(self._seed, centres, work, weeks, two_shifts=two_shifts)

    def fit_ovens(self) -> None:
        if self._ovens:
            weeks = self._workload.weeks(self._staff)
            self._operations = self._ovens.fitted(self._operations, weeks)
            self._workload = Workload(self._works, self._operations)

    def add_tools(self) -> None:
        machines, count = len(self._works.machines), len(self._operations)
        self._fixtures, self._tools = rules.draw_tools(self._seed, machines, count)

    def add_waits(self) -> None:
        self._waits = rules.draw_waits(self._seed, self._operations)

    def add_overlap(self) -> None:
        inside = list(self._workload.inside)
        self._transfers = rules.draw_transfers(self._seed, self._operations, inside)

    def add_breaks(self) -> None:
        inside = list(self._workload.inside)
        self._at_break = rules.draw_breaks(self._seed, self._operations, inside, self._attended)

    def add_setting(self) -> None:
        eligible = {at for at in self._workload.inside if self._at_break.get(at) != "runs on"}
        self._setting = draw_setting(self._seed, self._operations, eligible)

    def add_longest_waits(self) -> None:
        trip = max(map(max, self._works.transport))
        self._longest_waits = links.draw_longest_waits(
            self._seed, self._operations, self._sure_hours, lambda at: self._waits.get(at, 0) + trip
        )

    def add_same_machines(self) -> None:
        self._same_machine = links.draw_same_machines(
            self._seed, self._operations, self._owners, self._workload.inside
        )

    def dues(self, load: float, overdue: float) -> list[int]:
        last = self._workload.time_for_work(load, self._staff)
        if self._ovens:
            last = max(last, math.ceil(self._ovens.minutes(self._operations) / load))
        leads = self._workload.leads(self._owners, self._staff, self._waits)
        return due_dates(self._seed, leads, last, overdue)

    def plant(self) -> MasterData:
        works, staff, workload = self._works, self._staff, self._workload
        setters = setters_for(works, workload.inside, self._setting, workload.weeks(staff))
        return MasterData(
            tuple(f"S{shop + 1}" for shop in range(len(works.transport))),
            works.transport,
            self._machines,
            (*(staff.operators if staff else ()), *setters, *self._fixtures),
            CLOCK,
        )

    def ruled_operations(self) -> list[Operation]:
        return list(map(self._with_rules, range(len(self._operations))))

    def _with_rules(self, index: int) -> Operation:
        operation, modes = self._operations[index], self._operations[index].modes
        if centre := self._workload.inside.get(index):
            staff = self._staff if self._attended[index] else None
            skills = staff.skills[centre.name] if staff else ()
            modes = rules.with_needs(modes, skills, self._tools[index])
            if skills and (share := self._attention.get(centre.name)):
                modes = tuple(mode.replace(attention=share) for mode in modes)
            if time := self._setting.get(index):
                modes = tuple(mode.replace(per_batch=time, setters=(SETTER,)) for mode in modes)
        asked = Rules(
            self._waits.get(index, 0),
            self._at_break.get(index, "pause"),
            self._transfers.get(index),
            longest_wait=self._longest_waits.get(index),
            load_per_piece=self._ovens.sizes.get(index, 1) if self._ovens else 1,
        )
        return operation.replace(
            modes=modes,
            rules=NO_RULES if asked == NO_RULES else asked,
            same_machine_as=self._same_machine.get(index),
        )

    def _sure_hours(self, index: int) -> Calendar | None:
        """Those in which a step can begin or end. None at a vendor, and if it runs on."""
        if self._ovens and index in self._ovens.sizes:
            return Calendar()
        centre = self._workload.inside.get(index)
        if centre is None or self._at_break.get(index) == "runs on":
            return None
        if self._staff and self._attended[index]:
            return self._staff.master_of(centre).calendar
        return centre.calendar
