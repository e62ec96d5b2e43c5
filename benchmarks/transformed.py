"""Files in the G format made from others: in other units, shuffled, or repeated."""

import random
from pathlib import Path

HEADER_WORDS = ("dev", "transition", "operation", "//")


def _split(source: Path) -> tuple[list[list[str]], list[list[str]]]:
    lines = [line.split() for line in source.read_text().splitlines() if line.strip()]
    header = [words for words in lines if words[0] in HEADER_WORDS[:2]]
    return header, [words for words in lines if words[0] not in HEADER_WORDS]


def _write(target: Path, header: list[list[str]], operations: list[list[str]]) -> Path:
    lines = [*header, ["operation", str(len(operations))], *operations]
    target.write_text("".join(" ".join(words) + "\n" for words in lines))
    return target


def scaled_and_shuffled(source: Path, target: Path, factor: int) -> Path:
    """Every time multiplied by a factor, and the operations in random order."""
    header, operations = _split(source)
    for words in header:
        if words[0] == "transition":
            words[2:] = (str(factor * int(word)) for word in words[2:])
    for words in operations:
        for column in (4, 5, *range(8, len(words), 2)):
            words[column] = str(factor * int(words[column]))
    random.Random(0).shuffle(operations)
    return _write(target, header, operations)


def repeated(source: Path, target: Path, copies: int, apart: int) -> Path:
    """The same orders again and again, each copy arriving `apart` after the last."""
    header, operations = _split(source)
    orders = max(int(words[2][1:].split("J")[0]) for words in operations)
    rows = []
    for copy in range(copies):
        for name, successor, label, shop, arrival, *rest in operations:
            order, job = label[1:].split("J")
            names = [
                word if word == "null" else f"v{int(word[1:]) + copy * len(operations)}"
                for word in (name, successor)
            ]
            label = f"P{int(order) + copy * orders}J{job}"
            rows.append([*names, label, shop, str(int(arrival) + copy * apart), *rest])
    return _write(target, header, rows)
