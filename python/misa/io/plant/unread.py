"""Warnings of columns that are not read, though their titles suggest that they matter.

Extra columns are allowed, so these are no mistakes. But a plan that quietly makes one piece of
each order, because the quantities stand under an unknown title, looks right and is wrong.
"""

import logging
import re
from collections.abc import Mapping

from misa.io.mistakes import printable
from misa.io.sheet import column_letters, is_blank
from misa.io.table import Table

_QUANTITY = r"qty|quant|menge|anzahl|units|pcs|数量|用量"
# By table and column, what gives a title away. It counts only while that column is absent.
_SIGNS = {
    "machines": {"shop": r"shop|plant|location|factory|dept", "shift pattern": r"shift|calendar"},
    "orders": {
        "quantity": _QUANTITY,
        "due": r"\bdue|deadline|deliver|promis|need|ship|finish|\bend|termin|交",
        "arrival": r"arriv|release|earliest|start|availab",
        "weight": r"prio|penalty|urgen",
        "output shop": r"shop",
    },
    "bom": {"quantity": _QUANTITY, "step": r"step|operation|\bop\b"},
    "routings": {"step": r"step|seq|\bop\b", "setup family": r"family"},
    "downtime": {"machine": r"machine|resource|asset"},
}
_REMEDIES = {"weight": '"weight", and give urgent orders the higher numbers'}
# A step's time may be spread over any number of columns.
_TIME = r"time|duration|zeit|时|\b(hours?|hrs?|minutes?|mins?|seconds?|secs?|run|setup)\b"


def warn_of_unread(tables: Mapping[str, Table]) -> None:
    for name, signs in _SIGNS.items():
        table = tables[name]
        wanted = {
            _REMEDIES.get(column, f'"{column}"'): sign
            for column, sign in signs.items()
            if column not in table
        }
        if name == "routings":
            wanted['"time per batch" or "time per piece", or add it to one of them'] = _TIME
        for position, title in table.spare_titles() if table.usable else ():
            words = title.lower().replace("_", " ")
            remedy = next((key for key, sign in wanted.items() if re.search(sign, words)), None)
            if remedy and _is_filled(table, position):
                message = (
                    f"{table.sheet.source}, column {column_letters(position)}: "
                    f'"{title.strip()}" is not read. If it should count, call it {remedy}.'
                )
                logging.getLogger("misa").warning("warning: %s", printable(message))


def _is_filled(table: Table, position: int) -> bool:
    rows = table.sheet.rows[table.header.row + 1 :]
    return any(position < len(row) and not is_blank(row[position]) for row in rows)
