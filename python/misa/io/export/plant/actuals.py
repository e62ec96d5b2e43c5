"""The actuals table: past steps, each with the time that was planned and the time that it took."""

from collections.abc import Iterator, Sequence

from misa.io.export.times.timescale import Timescale
from misa.io.tables.table import Table
from misa.model.learning import Actual
from misa.model.master_data import Machine, group_name
from misa.model.names import name_key

_PLACES = ("machine", "vendor", "work centre")
_TIMES = ("planned time", "actual time")


def read_actuals(table: Table, machines: Sequence[Machine], scale: Timescale) -> Iterator[Actual]:
    """In seconds, as past times need not fit the tick. A row that lacks a time is passed over.

    A row is for the first of its names that the plant knows. Machines come and go, so an unknown
    name is no mistake.
    """
    known = {
        name_key(name): machine
        for machine in machines
        for name in (machine.name, group_name(machine.name), *(machine.centres or ()))
    }
    for row in table:
        names = [name for column in _PLACES if (name := row.text(column))] or [""]
        name = next((one for one in names if name_key(one) in known), names[-1])
        machine = known.get(name_key(name))
        is_work = machine is not None and not machine.vendor
        planned, actual = (scale.seconds(row, column, working=is_work) for column in _TIMES)
        if planned is not None and actual is not None:
            yield Actual(name, float(planned), float(actual))
