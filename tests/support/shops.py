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
# These are laid over a plant with the others, by `roster_shop`.
ROSTER_RULES = (
    *("hand-overs", "setters", "changeovers", "needs parts"),
    *("attention", "ovens", "longest waits", "same machine"),
)
# In each 12 ticks: back to back, overlapping, with a gap, and with a break.
TWO_SHIFTS = (
    (((0, 6),), ((6, 12),)),
    (((0, 7),), ((5, 11),)),
    (((0, 4),), ((6, 10),)),
    (((0, 3), (4, 8)), ((2, 12),)),
)
# Words of the errors for a step that no crew can run.
UNWORKABLE = ("same time", "stretch", "at once")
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
            if not any(words in str(error) for words in UNWORKABLE):
                raise
        else:
            return _with_book_rules(book, instance, rules)


def roster_shop(seed, operations=8, rules=None):
    """`random_shop` with the rules for people and ovens. By default, each is there half the time.

    `rules` are any of `RULES` and `ROSTER_RULES`. With longest waits there may be no valid plan.
    """
    draw = random.Random(f"roster {seed}")
    shop = random_shop(seed, operations, rules)
    if rules is None:
        rules = [rule for rule in ROSTER_RULES if draw.random() < 0.5] or ROSTER_RULES
    while True:
        try:
            plant = _roster_plant(draw, shop.plant, rules)
            orders = tuple(_roster_order(draw, plant, order, rules) for order in shop.orders)
            instance = Instance(plant, orders)
            choices(Residual.whole(_without_extras(instance)), range(len(instance._operations)))
        except InputError as error:
            if not any(words in str(error) for words in UNWORKABLE):
                raise
        else:
            return instance


def _roster_plant(draw, plant, rules):
    """Two more operators can do all the new work, on two shifts if there are hand-overs."""
    resources = plant.resources
    if {"hand-overs", "setters", "changeovers", "attention"} & {*rules}:
        for name, shifts in zip(("Early", "Late"), draw.choice(TWO_SHIFTS), strict=True):
            calendar = Calendar(shifts, 12) if "hand-overs" in rules else Calendar()
            if "hand-overs" in rules and draw.random() < 0.3:
                start = draw.randrange(20)
                calendar = replace(calendar, downtime=((start, start + draw.randint(1, 9)),))
            skills = ("tend", "set", *(skill for skill in ("weld", "fit") if draw.random() < 0.3))
            resources += (Resource(name, "operator", skills, calendar),)
    if "setters" in rules and draw.random() < 0.7:
        resources += (Resource("Setter", "operator", ("set",), _calendar(draw, ["shifts"])),)

    def change(before, after):
        operator = draw.choice(("set", "set", "Early", None)) if "changeovers" in rules else None
        needs_parts = "needs parts" in rules and draw.random() < 0.6
        return Setup(before, after, draw.randint(0, 4), operator, needs_parts)

    machines = list(plant.machines)
    for index, machine in enumerate(machines):
        if not machine.vendor and {"changeovers", "needs parts"} & {*rules}:
            setups, family = (change("x", "y"), change("y", "x")), draw.choice(("x", "y", None))
            machines[index] = machine._replace(setups=setups, initial_family=family)
    if "ovens" in rules:
        machines[0] = machines[0]._replace(load_capacity=draw.choice((2, 3, 4)))
    return replace(plant, machines=tuple(machines), resources=resources)


def _roster_order(draw, plant, order, rules):
    operations = {}
    for one in order.operations:
        if not plant.machines[one.modes[0].machine].vendor:
            one = _roster_step(draw, plant, one, rules)
            mates = [
                other
                for other in operations.values()
                if other.job == one.job and not plant.machines[other.machines[0]].vendor
            ]
            if "same machine" in rules and mates and draw.random() < 0.5:
                one = _tied(one, draw.choice(mates), operations)
            nexts = [other for other in order.operations if one.name in other.after]
            is_inside = not any(plant.machines[other.machines[0]].vendor for other in nexts)
            if "longest waits" in rules and is_inside and draw.random() < 0.5:
                least = one.rules.wait_after + max(map(max, plant.transport))
                longest = least + draw.choice((0, 0, 1, 3, 8, 24))
                one = one.replace(rules=one.rules.replace(longest_wait=longest))
        operations[one.name] = one
    return order.replace(operations=tuple(operations.values()))


def _tied(one, mate, operations):
    """All of a chain can use the first machine of its first step."""
    root = mate
    while root.same_machine_as:
        root = operations[root.same_machine_as]
    modes = one.modes
    if root.machines[0] not in one.machines:
        modes += (root.modes[0],)
    return one.replace(modes=modes, same_machine_as=mate.name)


def _roster_step(draw, plant, one, rules):
    """Most steps in the oven have one recipe, so that they can share a load."""
    own, family, modes = one.rules, one.family, []
    tends = "hand-overs" in rules or "attention" in rules
    for mode in one.modes:
        if tends and draw.random() < 0.6:
            mode = mode.replace(operators=("tend", *mode.operators[1:]))
        if "attention" in rules and mode.operators:
            mode = mode.replace(attention=draw.choice((1, 0.5, 0.5, 1 / 3, 0.7)))
        if "setters" in rules and draw.random() < 0.5:
            mode = mode.replace(setters=("set",), per_batch=draw.randint(0, mode.duration))
        modes.append(mode)
    if "hand-overs" in rules and draw.random() < 0.15:
        own = own.replace(hand_over=False)
    if "ovens" in rules and draw.random() < 0.5:
        usual = Mode(0, draw.randint(2, 7), ("tend",) * (tends and len(plant.resources) % 2))
        if "setters" in rules and not usual.operators:
            usual = usual.replace(setters=("set",), per_batch=draw.randint(1, 2))
        modes = [usual, *[mode for mode in modes if mode.machine][: draw.randint(0, 1)]]
        family = draw.choice("xxxy")
        own = own.replace(at_break="pause", load_per_piece=draw.choice((1, 1, 1, 2, 0.5)))
    return one.replace(modes=tuple(modes), rules=own, family=family)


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
