"""An instance from JSON."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache

from misa.io import decoding
from misa.io.doubtful_dates import warn_of_far_dates
from misa.io.formats.json_instance import json_layout as layout
from misa.io.formats.json_instance.json_document import Fault, document_of, several
from misa.io.formats.json_instance.json_places import line_of
from misa.io.formats.json_instance.json_plant import Plant, Positions, each, entry_of, vendor_of
from misa.io.json_text import parse_json
from misa.io.limits import MAX_ALTERNATIVES, MAX_CELLS
from misa.model import times
from misa.model.carried import Carried, Owner, titles_beside
from misa.model.errors import InputError, ModelError, Part
from misa.model.flat_views import JobView as Job
from misa.model.flat_views import OperationView as Operation
from misa.model.flat_views import ProductView as Product
from misa.model.flat_views import StepView as Step
from misa.model.instance import Instance
from misa.model.lots import share
from misa.model.modes import Mode
from misa.model.order import Pin
from misa.model.transitional import PLAIN, alternatives_of, flat_instance

# A kind of part, its position in the instance, a field of its entry, and which date there.
_DatePlace = tuple[Part, int, str, int]
# An operation's alternatives, and its ways if they say more than those.
_Routing = tuple[tuple[tuple[int, int], ...], tuple[Mode, ...]]


def decode(data: bytes | str, source: str) -> Instance:
    """`source` names the data in messages."""
    text = data if isinstance(data, str) else decoding.decode(data, source)
    try:
        return _instance(document_of(parse_json(text, source)))
    except Fault as fault:
        raise InputError(f"{source}, line {line_of(text, fault.path)}: {fault}") from None


def warn_of_dates(instance: Instance, text: str, source: str) -> None:
    """Names the lines of `text`, which `instance` was decoded from, whose year looks mistyped."""
    if instance.clock is None:
        return
    document = cache(lambda: document_of(parse_json(text, source)))

    def where(place: _DatePlace) -> str:
        part, index, field, _ = place
        name = getattr(instance, f"{part}s")[index].name
        line = line_of(text, (*entry_of(document(), part, index), field))
        return f'{source}, line {line}, "{field}" of {part} "{name}"'

    warn_of_far_dates(
        instance.clock,
        _dates(instance),
        where,
        lambda: f"{source}, line {line_of(text, ['start'])}",
    )


def _dates(instance: Instance) -> dict[_DatePlace, int]:
    dates: dict[_DatePlace, int] = {}
    for index, product in enumerate(instance.products):
        dates["product", index, "arrival", 0] = product.arrival
        dates["product", index, "due", 0] = product.due or 0
    for index, operation in enumerate(instance.operations):
        if operation.release:
            dates["operation", index, "release", 0] = operation.release
        if operation.pin:
            dates["operation", index, "pin", 0] = operation.pin.start
    parts: tuple[Part, ...] = "machine", "resource"
    for part in parts:
        # The units of one entry share its calendar, and need only one warning.
        calendars = [one.calendar for one in getattr(instance, f"{part}s")]
        for index, calendar in enumerate(calendars):
            if index and calendar is calendars[index - 1]:
                continue
            for field, spans in (("downtime", calendar.downtime), ("extra_shifts", calendar.extra)):
                for number, (_, end) in enumerate(spans):
                    dates[part, index, field, number] = end
    return dates


def _instance(document: layout.Instance) -> Instance:
    reader = None
    try:
        reader = _Reader(document)
        return reader.instance()
    except ModelError as error:
        path: tuple[str | int, ...] = ()
        if error.part:
            is_transport = error.part == "transport"
            path = ("transport",) if is_transport else entry_of(document, error.part, error.index)
        if reader and error.mode is not None:
            path += reader.path_to_way(error.index, error.mode)
        raise Fault(str(error), *path) from None


def _carried(document: layout.Instance) -> tuple[Carried, ...]:
    columns = [*_columns("product", document.products), *_columns("operation", document.operations)]
    titled = zip(columns, titles_beside(columns), strict=True)
    return tuple(column._replace(title=title) for column, title in titled)


def _columns(
    owner: Owner, entries: Sequence[layout.Product | layout.Operation]
) -> Iterator[Carried]:
    titles = dict.fromkeys(title for entry in entries for title in entry.carried or ())
    if len(titles) * len(entries) > MAX_CELLS:
        raise Fault(f"the carried columns have more than {MAX_CELLS:,} cells", f"{owner}s")
    for title in titles:
        yield Carried(title, owner, tuple((one.carried or {}).get(title, "") for one in entries))


class _Reader:
    def __init__(self, document: layout.Instance) -> None:
        self.document = document
        self.plant = Plant(document)
        self.clock, self.machines = self.plant.clock, self.plant.machine_positions
        self.products = Positions("product", [product.name for product in document.products])
        self.operations = Positions("operation", [step.name for step in document.operations])
        self.jobs: dict[Job, int] = {}
        self.steps: list[Step] = []
        # Equal routings and steps become one object, which saves memory and validation.
        self.routings: dict[Hashable, _Routing] = {}
        self.known_steps: dict[Hashable, Step] = {}
        self.alternatives = 0

    def instance(self) -> Instance:
        document, plant = self.document, self.plant
        products = each("product", document.products, self._product)
        each("job", document.jobs, lambda job: self._job(job.name, job.product))
        operations = each("operation", document.operations, self._operation)
        return flat_instance(
            document.shops,
            plant.transport,
            plant.machines,
            products,
            tuple(self.jobs),
            operations,
            self.clock,
            document.objective,
            plant.resources,
            tuple(self.steps) if self.known_steps else (),
            tuple(plant.vendors.values()),
            document.timing,
            document.buffer,
            _carried(document),
        )

    def path_to_way(self, operation: int, way: int) -> tuple[str | int, ...]:
        """From an operation's entry. A way on a machine of several places stands for several."""
        for position, entry in enumerate(self.document.operations[operation].ways or ()):
            if (way := way - len(self.machines.units(entry.machine))) < 0:
                return "ways", position
        return ()

    def _product(self, entry: layout.Product) -> Product:
        due = entry.due
        return Product(
            entry.name,
            times.earliest(self.clock, entry.arrival, "the arrival"),
            None if due is None else times.moment(self.clock, due, "the due date", end_of_day=True),
            int(entry.weight) if entry.weight.is_integer() else entry.weight,
            None if entry.output_shop is None else self.plant.shops[entry.output_shop],
        )

    def _job(self, name: str, product: str) -> int:
        if not name.strip():
            raise InputError("its job needs a name")
        return self.jobs.setdefault(Job(name, self.products[product]), len(self.jobs))

    def _operation(self, entry: layout.Operation) -> Operation:
        key = (
            tuple(entry.machines.items()) if entry.machines else None,
            (entry.operator, entry.tool, entry.per_batch),
            (entry.ways, entry.vendor, entry.lead_time),
        )
        if (routing := self.routings.get(key)) is None:
            routing = self.routings[key] = self._routing(entry)
        self.steps.append(self._step(entry, routing[1]))
        pin = None
        if entry.pin:
            start = times.moment(self.clock, entry.pin.start, "the pinned start")
            pin = Pin(self.machines[entry.pin.machine], start)
        return Operation(
            entry.name,
            self._job(entry.job, entry.product),
            routing[0],
            tuple(self.operations[name] for name in entry.after),
            entry.family,
            0 if entry.release == 0 else times.earliest(self.clock, entry.release, "the release"),
            pin,
        )

    def _step(self, entry: layout.Operation, ways: tuple[Mode, ...]) -> Step:
        rules = entry.wait_after, entry.at_break, entry.transfer
        if not ways and rules == (0, "pause", None):
            return PLAIN
        if (key := (id(ways), rules)) not in self.known_steps:
            try:
                part = None if entry.transfer is None else share(entry.transfer, "the transfer")
            except InputError as error:
                raise Fault(str(error), "transfer") from None
            self.known_steps[key] = Step(ways, entry.wait_after, entry.at_break, part)
        return self.known_steps[key]

    def _routing(self, entry: layout.Operation) -> _Routing:
        if entry.vendor is not None and entry.lead_time is None:
            raise Fault('a "vendor" needs a "lead_time"', "vendor")
        if (entry.machines, entry.ways, entry.lead_time).count(None) != 2:
            raise InputError('it needs just one of "machines", "ways" and "lead_time"')
        needs = several(entry.operator), several(entry.tool), entry.per_batch
        if entry.ways:
            if any(needs):
                raise InputError('with "ways", give "operator", "tool" and "per_batch" in each way')
            ways = tuple(way for at, one in enumerate(entry.ways) for way in self._ways(one, at))
            return alternatives_of(ways), ways
        if entry.machines:
            named = entry.machines.items()
            pairs = tuple((m, time) for name, time in named for m in self.machines.units(name))
            self._count(len(pairs))
        elif (vendor := vendor_of(entry)) in self.plant.vendors:
            pairs = ((self.plant.vendors[vendor], entry.lead_time or 0),)
        else:
            raise Fault(f'vendor "{vendor}" has the name of a machine. Rename one.', "vendor")
        return pairs, tuple(Mode(m, time, *needs) for m, time in pairs) if any(needs) else ()

    def _ways(self, entry: layout.Way, position: int) -> list[Mode]:
        try:
            machines = self.machines.units(entry.machine)
        except InputError as error:
            raise Fault(str(error), "ways", position) from None
        self._count(len(machines))
        needs = several(entry.operator), several(entry.tool), entry.per_batch
        return [Mode(machine, entry.duration, *needs) for machine in machines]

    def _count(self, alternatives: int) -> None:
        """Places let a short file ask for very many."""
        self.alternatives += alternatives
        if self.alternatives > MAX_ALTERNATIVES:
            raise InputError(f"more than the limit of {MAX_ALTERNATIVES:,} alternatives in all")
