"""An instance from JSON."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from operator import attrgetter

from misa.io import decoding
from misa.io.formats.json_instance import layout
from misa.io.formats.json_instance.document import Fault, Path, document_of, entry_of, several
from misa.io.formats.json_instance.far_dates import notes_on_dates
from misa.io.formats.json_instance.lines import line_of
from misa.io.formats.json_instance.live_plant import with_entries_of
from misa.io.formats.json_instance.plant import PlantReader, Positions, each, vendor_of
from misa.io.json_text import parse_json
from misa.io.limits import MAX_ALTERNATIVES, MAX_CELLS
from misa.model import times
from misa.model.carried import OWNER_WORDS, told_apart
from misa.model.errors import InputError, ModelError, past_limit
from misa.model.instance import Export, Instance, assembled
from misa.model.issues import Issue
from misa.model.lots import share
from misa.model.master_data import MasterData
from misa.model.modes import Mode, Modes, repeated_machine
from misa.model.order import NO_RULES, Operation, Order, Pin, Rules, Texts, Withheld

_rules_of = attrgetter(*layout.RULES)


def read(text: str, source: str, plant: MasterData | None = None) -> tuple[Instance, list[Issue]]:
    """The instance, and the notes on it. `source` names the text in messages.

    The file need not list the shops, machines, operators and tools of a live `plant`.
    """
    instance = decode(text, source, plant)
    return instance, notes_on_dates(instance, text, source)


def decode(data: bytes | str, source: str, plant: MasterData | None = None) -> Instance:
    """As `read`, without the notes."""
    text = data if isinstance(data, str) else decoding.decode(data, source)
    try:
        parsed = parse_json(text, source)
        if plant is None:
            return _instance(document_of(parsed))
        if isinstance(parsed, dict) and "operations" in parsed:
            parsed = {"shops": [], "machines": []} | parsed
        return _instance(with_entries_of(plant, document_of(parsed)))
    except Fault as fault:
        key = next((key for key in reversed(fault.path) if isinstance(key, str)), None)
        location = f"{source}, line {line_of(text, fault.path)}"
        issue = replace(fault.issue, location=location, field=fault.issue.field or key)
        raise InputError(issue) from None


def _instance(document: layout.Instance) -> Instance:
    reader = None
    try:
        reader = _Reader(document)
        return reader.instance()
    except ModelError as error:
        path = entry_of(document, error.part, error.index) if error.part else ()
        if error.part == "machine" and error.mode is not None:
            path += "setups", error.mode
        elif reader and error.mode is not None:
            path += reader.path_to_mode(int(path[1]), error.mode)
        raise Fault(error.issue, *path) from None


def _texts_readers(document: layout.Instance) -> list[Callable[[dict[str, str] | None], Texts]]:
    """For the orders and for the operations.

    Up to version 2, texts are columns: an entry has a blank under each title that it lacks, and a
    title that both orders and operations have stands for two columns.
    """
    titles = {}
    for owner in OWNER_WORDS:
        entries: Sequence[layout.Product | layout.OperationEntry] = getattr(document, f"{owner}s")
        titles[owner] = dict.fromkeys(title for entry in entries for title in entry.carried or ())
        if len(titles[owner]) * len(entries) > MAX_CELLS:
            cause = f"the carried columns have more than {MAX_CELLS:,} cells"
            raise Fault(cause, f"{owner}s", code="past-limit")
    if document.version > 2:
        return [lambda texts: tuple(texts.items()) if texts else ()] * 2
    names = iter(told_apart([(OWNER_WORDS[of], title) for of in titles for title in titles[of]]))

    def in_columns(columns: list[tuple[str, str]]) -> Callable[[dict[str, str] | None], Texts]:
        return lambda texts: tuple([(name, (texts or {}).get(key, "")) for key, name in columns])

    return [in_columns([(title, next(names)) for title in own]) for own in titles.values()]


class _Reader:
    def __init__(self, document: layout.Instance) -> None:
        self.document = document
        self.plant = PlantReader(document)
        self.clock, self.machines = self.plant.clock, self.plant.machine_positions
        self.orders = Positions("order", [entry.name for entry in document.products])
        names = [entry.name for entry in document.operations]
        if document.listing and sorted(document.listing) != sorted(names):
            raise Fault('"listing" must name each operation once', "listing")
        self.operations = Positions("operation", names)
        self.order_texts, self.operation_texts = _texts_readers(document)
        self.owners: list[int] = []
        # Equal modes and rules become one object, which saves memory and validation.
        self.known_modes: dict[Hashable, Modes] = {}
        self.known_rules: dict[Hashable, Rules] = {_rules_of(NO_RULES): NO_RULES}
        self.mode_count = 0

    def instance(self) -> Instance:
        document = self.document
        orders = each("order", document.products, self._order)
        each("job", document.jobs, lambda job: self._owner(job.name, job.product))
        operations = each("operation", document.operations, self._planned_operation)
        return assembled(
            self.plant.master_data(),
            orders,
            operations,
            self.owners,
            jobs=dict.fromkeys((job.product, job.name) for job in document.jobs),
            export=self._export(document.export) if document.export else Export(),
            positions=document.listing,
        )

    def path_to_mode(self, operation: int, mode: int) -> Path:
        """From an operation's entry. A way on a machine of several places has a mode for each."""
        for position, entry in enumerate(self.document.operations[operation].ways or ()):
            if (mode := mode - len(self.machines.units(entry.machine))) < 0:
                return "ways", position
        return ()

    def _order(self, entry: layout.Product) -> Order:
        due = entry.due
        return Order(
            entry.name,
            (),
            times.earliest(self.clock, entry.arrival, "the arrival"),
            None if due is None else times.moment(self.clock, due, "the due date", end_of_day=True),
            layout.plain(entry.weight),
            None if entry.output_shop is None else self.plant.shops[entry.output_shop],
            None if entry.quantity is None else layout.plain(entry.quantity),
            layout.plain(entry.covered),
            self.order_texts(entry.carried),
            entry.steps_left_out,
            entry.jobs_left_out,
        )

    def _owner(self, job: str, order: str) -> int:
        if not job.strip():
            raise InputError("its job needs a name")
        return self.orders[order]

    def _export(self, entry: layout.Export) -> Export:
        withheld = []
        for position, one in enumerate(entry.withheld):
            try:
                withheld.append(self._withheld(one))
            except InputError as error:
                issue = error.under(f'withheld product "{one.product.name}"').issue
                raise Fault(issue, "export", "withheld", position) from None
        return Export(
            entry.has_start,
            entry.has_progress,
            entry.map,
            entry.orders_left_out,
            tuple(withheld),
            not_started=entry.not_started,
            lacks=entry.lacks,
            patterns=entry.patterns,
        )

    def _withheld(self, entry: layout.Withheld) -> Withheld:
        own = Positions("operation", [one.name for one in entry.operations])
        operations = each("operation", entry.operations, lambda one: self._operation(one, own))
        order = self._order(entry.product).replace(operations=operations)
        return Withheld(order, entry.reason, entry.causes)

    def _planned_operation(self, entry: layout.OperationEntry) -> Operation:
        operation = self._operation(entry, self.operations)
        self.owners.append(self._owner(entry.job, entry.product))
        return operation

    def _operation(self, entry: layout.OperationEntry, known: Positions) -> Operation:
        key = (
            tuple(entry.machines.items()) if entry.machines else None,
            tuple(entry.rates.items()) if entry.rates else None,
            *(entry.operator, entry.tool, entry.per_batch, entry.setter, entry.attention),
            *(entry.ways, entry.vendor, entry.lead_time, entry.rate),
        )
        if (modes := self.known_modes.get(key)) is None:
            modes = self.known_modes[key] = self._modes(entry)
        if (rules := self.known_rules.get(asked := _rules_of(entry))) is None:
            rules = self.known_rules[asked] = _rules(entry)
        pin = None
        if entry.pin:
            start = times.moment(self.clock, entry.pin.start, "the pinned start")
            pin = Pin(self.machines[entry.pin.machine], start)
        return Operation(
            entry.name,
            entry.job,
            modes,
            tuple([known.names[known[name]] for name in entry.after]),
            self.plant.family(entry.family),
            0 if entry.release == 0 else times.earliest(self.clock, entry.release, "the release"),
            pin,
            rules,
            entry.size,
            entry.progress,
            entry.release_from_start,
            self.operation_texts(entry.carried),
            entry.after_orders,
            entry.spread,
            entry.same_machine_as,
        )

    def _modes(self, entry: layout.OperationEntry) -> Modes:
        if entry.lead_time is None and (entry.vendor is not None or entry.rate):
            key = "rate" if entry.rate else "vendor"
            raise Fault(f'a "{key}" needs a "lead_time"', key)
        if (entry.machines, entry.ways, entry.lead_time).count(None) != 2:
            raise InputError('it needs just one of "machines", "ways" and "lead_time"')
        if (rates := entry.rates or {}) and rates.keys() != (entry.machines or {}).keys():
            raise Fault('"rates" must name the same machines as "machines"', "rates")
        needs = several(entry.operator), several(entry.tool), entry.per_batch
        setters, attention = several(entry.setter), entry.attention
        if entry.ways:
            if any(needs):
                raise InputError('with "ways", give "operator", "tool" and "per_batch" in each way')
            if setters or attention != 1:
                raise InputError('with "ways", give "setter" and "attention" in each way')
            return tuple([one for at, way in enumerate(entry.ways) for one in self._way(way, at)])
        if entry.machines:
            modes = [
                Mode(machine, duration, *needs, rates.get(name), None, setters, attention)
                for name, duration in entry.machines.items()
                for machine in self.machines.units(name)
            ]
            self._count(len(modes))
            # Only the name of several places can mean a machine that another name means too.
            if len(modes) > len(entry.machines) and (twice := repeated_machine(modes)) is not None:
                cause = f'machine "{self.plant.machines[twice].name}" is listed twice'
                raise Fault(cause, "machines", code="listed-twice")
            return tuple(modes)
        if (vendor := vendor_of(entry)) not in self.plant.vendors:
            cause = f'vendor "{vendor}" has the name of a machine. Rename one.'
            raise Fault(cause, "vendor", code="duplicate-name")
        at, lead_time = self.plant.vendors[vendor], entry.lead_time or 0
        return (Mode(at, lead_time, *needs, entry.rate, None, setters, attention),)

    def _way(self, entry: layout.Way, position: int) -> list[Mode]:
        try:
            machines = self.machines.units(entry.machine)
        except InputError as error:
            raise Fault(error.issue, "ways", position) from None
        self._count(len(machines))
        needs = several(entry.operator), several(entry.tool), entry.per_batch
        people = several(entry.setter), entry.attention
        return [Mode(at, entry.duration, *needs, entry.rate, None, *people) for at in machines]

    def _count(self, modes: int) -> None:
        """Places let a short file ask for very many."""
        self.mode_count += modes
        if self.mode_count > MAX_ALTERNATIVES:
            raise past_limit(f"more than the limit of {MAX_ALTERNATIVES:,} alternatives in all")


def _rules(entry: layout.OperationEntry) -> Rules:
    try:
        transfer = None if entry.transfer is None else share(entry.transfer, "the transfer")
    except InputError as error:
        raise Fault(error.issue, "transfer") from None
    return Rules(*_rules_of(entry)).replace(transfer=transfer)
