"""Random plants that mix the rules of a real shop."""

import random
from dataclasses import replace
from fractions import Fraction

from misa.model.calendar import Calendar
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.modes import Mode
from misa.model.order import Operation, Order, Rules
from misa.model.residual import Residual
from misa.model.setups import Setup
from misa.solvers.choices import choices

SHOP_RULES = ("operators", "tools", "outside", "waits", "overlap", "breaks", "shifts", "setups")
# These are laid over a finished plant, so that a seed gives the same plant with and without them.
BOOK_RULES = ("parents", "working days", "last waits")
RULES = (*SHOP_RULES, *BOOK_RULES)
WEEKS = (Calendar(((0, 10),), 14), Calendar(((3, 9),), 9, ((12, 15),)))
PATTERNS = (((0, 12),), ((4, 20),), ((10, 24),), ((2, 8), (10, 18)), ((18, 30),))


def random_shop(seed, operations=8, rules=None):
    """A plant with about so many operations. By default, each rule is there two times in three."""
    draw, book = random.Random(seed), random.Random(f"book {seed}")
    if rules is None:
        rules = [rule for rule in SHOP_RULES if draw.random() < 2 / 3]
        rules += [rule for rule in BOOK_RULES if book.random() < 2 / 3]
    while True:
        try:
            instance = _draw(draw, operations, rules)
            choices(Residual.whole(_without_extras(instance)), range(len(instance._operations)))
        except InputError as error:
            if not any(words in str(error) for words in ("same time", "stretch", "at once")):
                raise
        else:
            return _with_book_rules(book, instance, rules)


def _with_book_rules(draw, instance, rules):
    """A child may be listed after its parent, have several parents, and have no due date."""
    ranked = draw.sample(instance.orders, len(instance.orders))
    children, orders = set(), {}
    for rank, order in enumerate(ranked):
        operations = []
        for one in order.operations:
            own = one.rules
            if "last waits" in rules and one in order.last_operations and draw.random() < 0.4:
                own = own.replace(wait_after=draw.randint(1, 6))
            if "working days" in rules:
                is_outside = instance.plant.machines[one.modes[0].machine].vendor
                own = own.replace(
                    lead_in_working_days=is_outside and draw.random() < 0.7,
                    wait_in_working_days=own.wait_after > 0 and draw.random() < 0.7,
                )
            if "parents" in rules and rank and draw.random() < 0.25:
                one = one.replace(after_orders=(draw.choice(ranked[:rank][-3:]).name,))
                children.update(one.after_orders)
            operations.append(one.replace(rules=own))
        orders[order.name] = order.replace(operations=tuple(operations))
    for name in sorted(children):
        if draw.random() < 0.5:
            orders[name] = orders[name].replace(due=None)
    days = draw.choice(WEEKS) if "working days" in rules else None
    plant = replace(instance.plant, working_days=days)
    return Instance(plant, tuple(orders[order.name] for order in instance.orders))


def _without_extras(instance):
    """A step that fits only into an extra shift may miss it, and leave the plant without a plan."""
    calendars = (replace(calendar, extra=()) for calendar in instance.plant.calendars)
    return replace(instance, plant=instance.plant.with_calendars(dict(enumerate(calendars))))


def _calendar(draw, rules):
    if "shifts" not in rules or draw.random() < 0.3:
        return Calendar()
    calendar = Calendar(draw.choice(PATTERNS), 24)
    if draw.random() < 0.3:
        start = draw.randrange(40)
        calendar = replace(calendar, downtime=((start, start + draw.randint(1, 9)),))
    if draw.random() < 0.2:
        start = draw.randrange(40)
        calendar = replace(calendar, extra=((start, start + draw.randint(1, 6)),))
    return calendar


def _draw(draw, count, rules):
    shops = draw.randint(1, 2)
    transport = tuple(
        tuple(0 if a == b else draw.randint(0, 4) for b in range(shops)) for a in range(shops)
    )
    machines = []
    for index in range(draw.randint(2, 3 + count // 20)):
        pairs = [(a, b) for a in "xy" for b in "xy" if a != b and "setups" in rules]
        setups = tuple(Setup(a, b, draw.randint(0, 3)) for a, b in pairs)
        machines.append(Machine(f"M{index}", index % shops, _calendar(draw, rules), setups))
    real = range(len(machines))
    vendors = (len(machines),) if "outside" in rules else ()
    machines += [Machine("Plater", 0, vendor=True) for _ in vendors]
    resources, needs, tools = [], [], []
    if "operators" in rules:
        for index in range(draw.randint(1, 3 + count // 30)):
            skills = tuple(skill for skill in ("weld", "fit") if draw.random() < 0.7)
            resources.append(Resource(f"Op {index}", "operator", skills, _calendar(draw, rules)))
            needs += [f"Op {index}", *skills, *skills]
    if "tools" in rules:
        names = draw.choice((["Die"], ["Die #1", "Die #2"]))
        broken = Calendar(downtime=_calendar(draw, rules).downtime)
        resources += [Resource(name, "tool", (), broken) for name in names]
        tools = ["Die"]

    def mode(machine):
        duration = 0 if draw.random() < 0.04 else draw.randint(1, 7)
        operators = draw.choices(needs, k=draw.choice((0, 1, 1, 1, 1, 2))) if needs else ()
        if len(operators) > 1 and count > 20:
            operators = operators[:1]
        used = tuple(tools) if draw.random() < 0.4 else ()
        return Mode(machine, duration, tuple(operators), used, draw.randint(0, duration // 2))

    orders, made, jobs = [], 0, 0
    while made < count:
        operations, arrival = [], draw.choice((0, 0, draw.randrange(2 * count)))
        for _ in range(min(draw.randint(1, 5), count - made)):
            if not operations or draw.random() < 0.25:
                jobs += 1
            earlier = range(made - len(operations), made)
            before = {*earlier[-1:]} if draw.random() < 0.8 else set()
            before |= {index for index in earlier if draw.random() < 0.15}
            if vendors and draw.random() < 0.2:
                modes = (Mode(vendors[0], draw.randint(0, 9)),)
            else:
                modes = tuple(mode(draw.choice(real)) for _ in range(draw.randint(1, 3)))
            overlaps = "overlap" in rules and draw.random() < 0.4
            own = Rules(
                draw.randint(1, 5) if "waits" in rules and draw.random() < 0.25 else 0,
                draw.choice(("pause", "never", "runs on")) if "breaks" in rules else "pause",
                Fraction(1, draw.randint(2, 5)) if overlaps else None,
            )
            operations.append(
                Operation(
                    f"v{made}",
                    f"J{jobs - 1}",
                    modes,
                    tuple(f"v{index}" for index in sorted(before)),
                    draw.choice(("x", "y", None)),
                    draw.choice((0, 0, 0, 0, draw.randrange(12))),
                    rules=own,
                )
            )
            made += 1
        due = arrival + draw.randrange(3 * count)
        orders.append(Order(f"P{len(orders)}", tuple(operations), arrival, due, draw.randint(1, 4)))
    names = tuple(f"S{shop}" for shop in range(shops))
    return Instance(MasterData(names, transport, tuple(machines), tuple(resources)), tuple(orders))
