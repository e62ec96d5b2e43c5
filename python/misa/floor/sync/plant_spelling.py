"""A later file in the spellings of the plant, so that all else can compare names as text."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache

from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData, group_name
from misa.model.modes import Modes
from misa.model.names import Names
from misa.model.order import Operation, Order


class Renaming:
    """From the file's names of one kind to the plant's. A file with both spellings means two."""

    def __init__(self, ours: Iterable[str], theirs: Iterable[str]) -> None:
        known, given = dict.fromkeys(ours), dict.fromkeys(theirs)
        lacking = Names(name for name in known if name not in given)
        found = {name: lacking.find(name) for name in given if name not in known}
        claims = Counter(found.values())
        self._names = {name: old for name, old in found.items() if old and claims[old] == 1}

    def __call__(self, name: str) -> str:
        return self._names.get(name, name)

    def __bool__(self) -> bool:
        return bool(self._names)

    def each(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(map(self, names))

    def unit(self, name: str) -> str:
        """A new "bench #3" joins the plant's "Bench #1" and "Bench #2"."""
        group = group_name(name)
        return self(group) + name.removeprefix(group)


def order_names(source: Instance) -> Iterator[str]:
    """All that a file mentions, whether or not they are planned."""
    for order in _orders(source):
        yield order.name
        yield from order.awaited
    yield from dict(source.export.orders_left_out)
    yield from dict(source.export.faulty)


def in_plant_spelling(
    source: Instance, plant: MasterData, known: Mapping[str, Order], orders: Renaming
) -> Instance:
    """`known` are the plant's open orders, and the finished ones that the file names."""
    spelling, export = _Spelling(source, plant, known, orders), source.export
    export = export.replace(
        orders_left_out=tuple((orders(name), why) for name, why in export.orders_left_out),
        faulty=tuple((orders(name), faults) for name, faults in export.faulty),
        withheld=tuple(
            one.replace(order=spelling.order(one.order), causes=orders.each(one.causes))
            for one in export.withheld
        ),
    )
    parts = spelling.plant(source.plant), tuple(map(spelling.order, source.orders)), export
    return source if parts == (source.plant, source.orders, source.export) else Instance(*parts)


class _Spelling:
    def __init__(
        self, source: Instance, plant: MasterData, known: Mapping[str, Order], orders: Renaming
    ) -> None:
        self._known, self._orders = known, orders
        ours, theirs = _names(plant, known.values()), _names(source.plant, _orders(source))
        self._of = {kind: Renaming(ours[kind], theirs[kind]) for kind in ours}
        self._modes: Callable[[Modes], Modes] = cache(self._with_needs)

    def plant(self, plant: MasterData) -> MasterData:
        resources = tuple(
            replace(one, name=words.unit(one.name), skills=tuple(map(words.unit, one.skills)))
            for one in plant.resources
            for words in [self._of[one.kind]]
        )
        shops, machines = self._of["shop"].each(plant.shops), map(self._machine, plant.machines)
        return replace(plant, shops=shops, machines=tuple(machines), resources=resources)

    def order(self, order: Order) -> Order:
        name, family = self._orders(order.name), self._of["family"]
        if ours := self._known.get(name):
            jobs = Renaming(_jobs(ours), _jobs(order))
            steps = Renaming(_steps(ours), _steps(order))
            own = Renaming(ours.by_name, [*order.by_name, *dict(order.steps_left_out)])
        else:
            jobs, steps, own = self._of["job"], self._of["step"], Renaming((), ())
        children, needs = order.awaited, self._of["operator"] or self._of["tool"]
        is_alike = name == order.name and self._orders.each(children) == tuple(children)
        if is_alike and not (jobs or steps or own or family or needs):
            return order
        prefixes = {f"{order.name}/{job}": f"{name}/{jobs(job)}" for job in _jobs(order)}

        def operation_name(typed: str) -> str:
            if own(typed) != typed or (ours and typed in ours.by_name):
                return own(typed)
            head, _, step = typed.rpartition("/")
            return f"{prefixes[head]}/{steps(step)}" if head in prefixes else typed

        def operation(one: Operation) -> Operation:
            size = one.size
            return one.replace(
                name=operation_name(one.name),
                job=jobs(one.job),
                modes=self._modes(one.modes) if needs else one.modes,
                after=tuple(map(operation_name, one.after)),
                same_machine_as=one.same_machine_as and operation_name(one.same_machine_as),
                after_orders=self._orders.each(one.after_orders),
                family=one.family and family(one.family),
                size=size and size.replace(part=jobs(size.part), step=steps(size.step)),
            )

        return order.with_each(operation).replace(
            name=name,
            steps_left_out=tuple((operation_name(step), how) for step, how in order.steps_left_out),
            jobs_left_out=tuple((jobs(job), why) for job, why in order.jobs_left_out),
        )

    def _machine(self, machine: Machine) -> Machine:
        family, setups = self._of["family"], machine.setups
        if (operator := self._of["operator"]) or family:
            setups = tuple(
                row._replace(
                    before=family(row.before),
                    after=family(row.after),
                    operator=row.operator and operator.unit(row.operator),
                )
                for row in setups
            )
        return machine._replace(
            name=self._of["machine"].unit(machine.name),
            setups=setups,
            initial_family=machine.initial_family and family(machine.initial_family),
            centres=machine.centres and self._of["work centre"].each(machine.centres),
        )

    def _with_needs(self, modes: Modes) -> Modes:
        operator, tool = self._of["operator"].unit, self._of["tool"].unit
        return tuple(
            mode.replace(
                operators=tuple(map(operator, mode.operators)),
                tools=tuple(map(tool, mode.tools)),
                setters=tuple(map(operator, mode.setters)),
            )
            for mode in modes
        )


def _orders(source: Instance) -> list[Order]:
    return [*source.orders, *(one.order for one in source.export.withheld)]


def _jobs(order: Order) -> set[str]:
    parts = {one.size.part for one in order.operations if one.size}
    return parts.union(order.jobs, dict(order.jobs_left_out))


def _steps(order: Order) -> set[str]:
    return {one.size.step for one in order.operations if one.size}


def _names(plant: MasterData, orders: Iterable[Order]) -> dict[str, set[str]]:
    """By kind. A skill counts as a name of an operator or tool, as a step may ask for either."""
    names: dict[str, set[str]] = {
        "shop": set(plant.shops),
        **{kind: set() for kind in ("machine", "work centre", "family", "operator", "tool")},
        **{kind: set() for kind in ("job", "step")},
    }
    for machine in plant.machines:
        names["machine"].add(group_name(machine.name))
        names["work centre"].update(machine.centres or ())
        names["family"].add(machine.initial_family or "")
    # Machines share their rows of setups, which may be many.
    for setups in {id(machine.setups): machine.setups for machine in plant.machines}.values():
        names["family"].update(family for setup in setups for family in setup[:2])
    for one in plant.resources:
        names[one.kind].update(map(group_name, (one.name, *one.skills)))
    for order in orders:
        names["family"].update(one.family or "" for one in order.operations)
        names["job"] |= _jobs(order)
        names["step"] |= _steps(order)
    return names
