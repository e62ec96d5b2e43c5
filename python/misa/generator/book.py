"""Made-up order books: small assembly orders, all open at once. A tick is a minute."""

import math
from itertools import accumulate, count
from random import Random

from misa.generator.centres import Centre, Works, draw_works
from misa.generator.draft import Draft
from misa.generator.options import MAX_SEED, MAX_SHOPS, weighted, within
from misa.generator.setting import with_changeover_rules
from misa.model.instance import Instance, assembled
from misa.model.modes import plain_modes
from misa.model.order import Operation, Order

# A book takes one value of each of these five.
MOST_COMPONENTS = (1, 2, 3, 4)
MOST_STEPS = (3, 4, 6)
USUAL_STEP_MINUTES = (30, 60, 120)
# The deviation of the logarithm of an order's size, and of a step's time for that size.
TIME_SPREADS = (0.3, 0.5, 0.7)
# The chance that a job is of its order's family rather than of any.
FAMILY_LOYALTIES = (0.0, 0.5, 1.0)

SUBASSEMBLY_CHANCE = 0.15

MAX_ORDERS = 200_000
MAX_CENTRES = 1_000


def generate_book(
    *,
    orders: int = 100,
    centres: int = 10,
    shops: int | None = None,
    load: float = 1.0,
    overdue: float = 0.0,
    weights: bool = False,
    setups: bool = False,
    shifts: bool = False,
    operators: bool = False,
    tools: bool = False,
    outside: bool = False,
    waits: bool = False,
    overlap: bool = False,
    breaks: bool = False,
    rules: bool = False,
    two_shifts: bool = False,
    setters: bool = False,
    changeovers: bool = False,
    needs_parts: bool = False,
    attention: bool = False,
    ovens: bool = False,
    oven_bottleneck: bool = False,
    longest_waits: bool = False,
    same_machine: bool = False,
    all_rules: bool = False,
    seed: int = 0,
) -> Instance:
    """An order book in minutes, on `centres` work centres whose machines differ in speed.

    The seed draws the shape too: balanced centres or a bottleneck, few or many setup families, the
    shift patterns, and the size of the orders' trees. An order has about 3 to 15 operations.
    By default there are two shops.

    `load` is the bottleneck's work, setups in a random order included, over its working time up
    to the last due date: 0.6 is roomy and 1.5 overloaded. Due dates are spread evenly up to then,
    but leave each order the time that it needs alone, so a book of few orders is roomier than its
    load. `overdue` is the share of the orders that were due before the start.

    With `operators`, most steps need one, and they are so few that they are the bottleneck. Some
    steps can need `tools`, go `outside` to a vendor, have `waits` after them, `overlap` the next,
    or not pause at `breaks`, which brings `shifts` with it. `rules` stands for all six.

    With `two_shifts`, an early and a late team of operators staff all centres from 06:00 to 22:00,
    and can hand work over. `setters` begin some steps, and do the `changeovers` of some centres.
    Some changeovers wait for the parts (`needs_parts`), and some centres take only a share of an
    operator's `attention`. Some steps share loads in `ovens`, have `longest_waits`, or go back to
    the `same_machine`. A rule brings the operators or setups that it needs. `all_rules` stands for
    these eight and the six above. `oven_bottleneck` gives ovens with twice the load of the rest.
    """
    within("the number of orders", orders, 1, MAX_ORDERS)
    within("the number of work centres", centres, 1, MAX_CENTRES)
    shops = min(2, centres) if shops is None else shops
    within("the number of shops (at most one a work centre)", shops, 1, min(centres, MAX_SHOPS))
    within("the load (0.9 is 90%)", load, 0.01, 10.0)
    within("the share overdue (0.2 is 20%)", overdue, 0.0, 1.0)
    within("the seed", seed, 0, MAX_SEED)
    if all_rules:
        rules = two_shifts = setters = changeovers = needs_parts = attention = True
        ovens = longest_waits = same_machine = True
    if rules:
        operators = tools = outside = waits = overlap = breaks = True
    setups, shifts = setups or changeovers or needs_parts, shifts or breaks

    works = draw_works(seed, centres, shops, setups=setups, shifts=shifts, two_shifts=two_shifts)
    works = with_changeover_rules(seed, works, operator=changeovers, needs_parts=needs_parts)
    book = _Book(seed, works)
    for order in range(orders):
        book.add_order(order)
    draft = Draft(seed, works, book.operations, book.owners)
    if ovens or oven_bottleneck:
        draft.add_ovens(bottleneck=oven_bottleneck)
    if outside:
        draft.add_vendors()
    draft.route()
    if operators or two_shifts or attention:
        draft.add_operators(two_shifts=two_shifts, attention=attention)
    draft.fit_ovens()
    # Each rule heeds those before it.
    for is_asked, add in (
        (tools, draft.add_tools),
        (waits, draft.add_waits),
        (overlap, draft.add_overlap),
        (breaks, draft.add_breaks),
        (setters, draft.add_setting),
        (longest_waits, draft.add_longest_waits),
        (same_machine, draft.add_same_machines),
    ):
        if is_asked:
            add()
    dated = [Order(f"O{at + 1}", due=due) for at, due in enumerate(draft.dues(load, overdue))]
    plant, ruled = draft.plant(), draft.ruled_operations()
    return assembled(plant, weighted(dated, seed) if weights else dated, ruled, book.owners)


class _Book:
    """The operations so far, each after its predecessors. `owners` has the order of each."""

    def __init__(self, seed: int, works: Works) -> None:
        self.draw = draw = Random(f"orders {seed}")
        self.family_draw = Random(f"families {seed}")
        self.works = works
        self.most_components = draw.choice(MOST_COMPONENTS)
        self.most_steps = draw.choice(MOST_STEPS)
        self.usual_minutes = draw.choice(USUAL_STEP_MINUTES)
        self.spread = draw.choice(TIME_SPREADS)
        self.loyalty = draw.choice(FAMILY_LOYALTIES)
        self.demands = list(accumulate(centre.demand for centre in works.centres))
        self.owners: list[int] = []
        self.operations: list[Operation] = []

    def add_order(self, order: int) -> None:
        minutes = self.usual_minutes * self.draw.lognormvariate(0, self.spread)
        family = self._any_family()
        jobs = (f"J{number}" for number in count(1))

        def add_tree(components: int, *, top: bool) -> str:
            """The last operation of a job with its components."""
            below = tuple(
                add_tree(2 * (top and self.draw.random() < SUBASSEMBLY_CHANCE), top=False)
                for _ in range(components)
            )
            loyal = self.family_draw.random() < self.loyalty
            self._add_steps(
                order, next(jobs), below, minutes, family if loyal else self._any_family()
            )
            return self.operations[-1].name

        add_tree(self.draw.randint(0, self.most_components), top=True)

    def _any_family(self) -> str | None:
        return self.family_draw.choice(self.works.families) if self.works.families else None

    def _add_steps(
        self, order: int, job: str, after: tuple[str, ...], minutes: float, family: str | None
    ) -> None:
        draw = self.draw
        length = draw.randint(2, self.most_steps)
        route = draw.choices(self.works.centres, cum_weights=self.demands, k=length)
        for step, centre in enumerate(route):
            times = _durations(centre, minutes * draw.lognormvariate(0, self.spread))
            name = f"O{order + 1}/{job}/{step + 1}"
            modes = plain_modes(zip(centre.machines, times, strict=True))
            self.operations.append(Operation(name, job, modes, after, family))
            self.owners.append(order)
            after = (name,)


def _durations(centre: Centre, minutes: float) -> list[int]:
    return [math.ceil(minutes * factor) for factor in centre.slowness]
