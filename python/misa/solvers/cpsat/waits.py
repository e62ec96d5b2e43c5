"""Waits in the CP model. One in working days is timed like work on a machine with those days."""

from ortools.sat.python.cp_model import LinearExpr

from misa.solvers.cpsat.hinted_model import Moment
from misa.solvers.cpsat.variables import Variables
from misa.solvers.waits import Wait


def wait_ends(variables: Variables, wait: Wait, begin: Moment) -> list[Moment]:
    """The end of each route. The model may put one later than it is, which gains it nothing."""
    ends = []
    for route in wait.routes:
        moment = begin
        for ticks, in_working_days in route:
            moment = _counted(variables, moment, ticks) if in_working_days else moment.plus(ticks)
        ends.append(moment)
    return ends or [begin.plus(wait.ticks)]


def _counted(variables: Variables, begin: Moment, ticks: int) -> Moment:
    """Counting starts on a working day. Each length on the clock has its set of such starts."""
    days, model = variables.options.working_days(), variables.model
    first = days.next_open(begin.hint)
    start = variables.integer(0, max(variables.deadlines), first)
    model.add(start >= begin.time)
    spans, hint = days.spans(ticks), first
    literals = []
    for span, starts in spans.items():
        hint += span * starts.contains(first)
        literals.append(literal := variables.flag(starts.contains(first)))
        model.add_linear_expression_in_domain(start, starts).only_enforce_if(literal)
    model.add_exactly_one(literals)
    return Moment(start + LinearExpr.weighted_sum(literals, list(spans)), hint)
