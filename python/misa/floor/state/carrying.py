"""Carried columns, cut into a piece for each order and put together again."""

from collections.abc import Sequence

from misa.model.carried import Carried, Owner

# An order's own columns, and how many operations it has.
Piece = tuple[Sequence[Carried], int]


def piece_of(
    columns: Sequence[Carried], product: int, operations: Sequence[int]
) -> tuple[Carried, ...]:
    """The texts of one product, and of some operations."""
    positions = {"product": (product,), "operation": operations}
    return tuple(
        Carried(title, owner, tuple([texts[index] for index in positions[owner]]))
        for title, owner, texts in columns
    )


def put_together(pieces: Sequence[Piece]) -> tuple[Carried, ...]:
    """Orders from several files may differ in their columns, and are blank in those they lack.

    A title that one order has for its operations is a column of operations for all.
    """
    owners: dict[str, Owner] = {}
    for columns, _ in pieces:
        for title, owner, _texts in columns:
            if owners.get(title) != "operation":
                owners[title] = owner
    whole: dict[str, list[str]] = {title: [] for title in owners}
    for columns, count in pieces if owners else ():
        own = {column.title: column.texts for column in columns}
        for title, owner in owners.items():
            texts = own.get(title, ("",))
            whole[title] += texts * count if owner == "operation" and len(texts) == 1 else texts
    return tuple(Carried(title, owners[title], tuple(texts)) for title, texts in whole.items())
