"""Text that goes with orders and operations into the outputs, and has no say in any plan."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from misa.model.errors import ModelError, Part
from misa.model.order import Operation, Order

Owner = Literal["product", "operation"]

# What a spreadsheet's cell holds, so that each output can hold each text.
MAX_TEXT = 32_767
MAX_TITLE = 255
# Control characters but tab and line feed, and halves of surrogate pairs.
UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")
# A planner's word for each owner, which goes before a title that needs telling apart.
OWNER_WORDS: dict[Owner, str] = {"product": "order", "operation": "step"}


class Carried(NamedTuple):
    """A column with a text for each order, or for each operation. "" is a blank."""

    title: str
    of: Owner
    texts: tuple[str, ...]


def told_apart(
    titles: Sequence[tuple[str, str]], is_taken: Callable[[str], bool] = lambda _: False
) -> list[str]:
    """From pairs of a word and a title. The word goes before a title that is shared or taken."""
    counts = Counter(title for _, title in titles)
    kept = {title for title, count in counts.items() if count == 1 and not is_taken(title)}
    used, result = set(kept), []
    for word, title in titles:
        name, number = title if title in kept else f"{word} {title}", 1
        while title not in kept and (name in used or is_taken(name)):
            name = f"{word} {title} #{(number := number + 1)}"
        used.add(name)
        result.append(name)
    return result


def columns_of(
    orders: Sequence[Order], operations: Iterable[tuple[int, Operation]] | None = None
) -> tuple[Carried, ...]:
    """Those of orders first. An order is blank in a column that only other orders have.

    A title that any operation has is a column of operations, in which an order's text stands for
    all its operations. `operations` has the rows, each after the position of its order. By default
    they come order by order.
    """
    titles = dict.fromkeys(title for order in orders for title, _ in order.texts)
    shapes = {id(one.texts): one.texts for order in orders for one in order.operations}
    step_titles = dict.fromkeys(title for texts in shapes.values() for title, _ in texts)
    if not titles and not step_titles:
        return ()
    of_orders = [dict(order.texts) for order in orders]
    columns = [
        Carried(title, "product", tuple([texts.get(title, "") for texts in of_orders]))
        for title in titles
        if title not in step_titles
    ]
    if operations is None:
        operations = ((at, one) for at, order in enumerate(orders) for one in order.operations)
    of_steps = [of_orders[at] | dict(one.texts) for at, one in (operations if step_titles else ())]
    columns += (
        Carried(title, "operation", tuple([texts.get(title, "") for texts in of_steps]))
        for title in step_titles
    )
    return tuple(columns)


def validate_texts(orders: Sequence[Order], operations: Sequence[Operation]) -> None:
    sound: set[tuple[str, str]] = set()
    parts: dict[Part, Sequence[Order | Operation]] = {"order": orders, "operation": operations}
    for part, owners in parts.items():
        for index, owner in enumerate(owners):
            for pair in owner.texts:
                if pair not in sound and (cause := _fault_in(*pair)):
                    message = f'{part} "{owner.name}": {cause}'
                    raise ModelError(message, part, index, field="texts")
                sound.add(pair)
            if len(owner.texts) > 1 and len(dict(owner.texts)) < len(owner.texts):
                message = f'{part} "{owner.name}": a column is carried twice'
                raise ModelError(message, part, index, field="texts")


def _fault_in(title: str, text: str) -> str:
    if cause := _fault(title, MAX_TITLE) or ("" if title.strip() else "is blank"):
        return f"the title {title!r:.60} of a carried column {cause}"
    cause = _fault(text, MAX_TEXT)
    return cause and f'its carried "{title}" {cause}'


def _fault(text: object, limit: int) -> str:
    if not isinstance(text, str):
        return "must be text"
    if len(text) > limit:
        return f"is longer than {limit:,} characters"
    found = UNPRINTABLE.search(text.replace("\r", ""))
    return f"has the unprintable character {found[0]!a}" if found else ""
