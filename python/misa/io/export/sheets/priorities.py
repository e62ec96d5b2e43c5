"""The ways in which an export's priorities may be weights."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from misa.io.export.maps.export_map import word_key
from misa.io.export.questions import answer, word_line
from misa.io.export.sheets.column_contents import is_nothing, number_of
from misa.io.export.titles import PRIORITY_HINT
from misa.io.tables.sheet import Cell, Unreadable, cell_text, is_blank

# Priorities up to this one get a weight even if the export has none of them today.
_USUAL_SCALE = 10
# From the least urgent to the most.
_LEVELS = (
    r"lowest|very low|sehr niedrig",
    r"low|minor|niedrig|gering|低",
    r"normal|medium|med|standard|regular|not urgent|mittel|中|普通|一般",
    r"high|major|important|yes|y|x|true|ja|hoch|wichtig|高|是",
    r"urgent|rush|hot|expedite|very high|dringend|eilig|sehr hoch|紧急|加急",
    r"highest|critical|emergency|very urgent|asap|aog|特急",
)


def weightings(texts: Sequence[str]) -> Iterator[tuple[str, dict[str, int]]]:
    """Each as the purpose of its answer, and the weight of each text. A blank has the weight 1."""
    numbers = {text: number_of(text) for text in texts}
    if None not in numbers.values():
        ranks = {text: number or 0 for text, number in numbers.items()}
        ordered = sorted(texts, key=ranks.__getitem__)
        if len(set(ranks.values())) > 1:
            yield from _both_ways(ordered, ranks)
            return
    levels = {text: level for text in texts if (level := _level(text)) is not None}
    if len(levels) == len(texts) or len(texts) == 1:
        levels = levels or {texts[0]: 3}
        lowest = min(2, *levels.values())
        weights = {text: level - lowest + 1 for text, level in levels.items()}
        yield f'If "{max(weights, key=weights.__getitem__)}" is the most urgent', weights
    else:
        ordered = sorted(texts, key=str.casefold)
        yield from _both_ways(ordered, {text: at for at, text in enumerate(ordered)})


def unlisted_priorities(
    table: str, title: str, cells: Iterable[Cell], words: Mapping[str, Cell]
) -> dict[Cell, Cell]:
    """A question for each priority that the map has no weight for. A rank is no weight."""
    listed = {word: weight for word, weight in words.items() if word}
    are_ranks = any(number_of(word) is not None for word in listed)
    if not (are_ranks or (listed and re.search(PRIORITY_HINT, title.lower()))):
        return {}
    alike = {weight: word for word, weight in reversed(listed.items())}
    questions: dict[Cell, Cell] = {}
    for cell in cells:
        if isinstance(cell, Unreadable) or is_blank(cell) or word_key(cell) in listed:
            continue
        typed = cell_text(cell)
        weights = {f'If it is as urgent as "{word}"': weight for weight, word in alike.items()}
        if (number_of(typed) or 0) > 0:
            weights[f"If its weight is {typed}"] = typed
        answers = (
            answer(purpose, word_line(table, "weight", typed, weight))
            for purpose, weight in weights.items()
        )
        cause = f'the priority "{typed}" has no weight yet'
        questions[cell] = Unreadable(cause, "unknown-priority", tuple(answers))
    return questions


def _both_ways(
    ordered: Sequence[str], ranks: Mapping[str, float]
) -> Iterator[tuple[str, dict[str, int]]]:
    places = {rank: at for at, rank in enumerate(sorted(set(ranks.values())))}
    falling = {text: len(places) - places[ranks[text]] for text in ordered}
    rising = {text: places[ranks[text]] + 1 for text in ordered}
    if all(text.isdecimal() and int(text) <= _USUAL_SCALE for text in ordered):
        # Each number that is not listed would get a question in a later export.
        scale, top = range(_USUAL_SCALE + 1), int(ordered[-1])
        falling = {str(number): max(1, top + 1 - number) for number in scale}
        rising = {str(number): number + (int(ordered[0]) == 0) or 1 for number in scale}
        for weights in falling, rising:
            weights |= {text: weights[str(int(text))] for text in ordered}
    yield f'If "{ordered[0]}" is the most urgent', falling
    yield f'If "{ordered[-1]}" is the most urgent', rising


def _level(text: str) -> int | None:
    word = re.sub(r"^\d+\W+", "", text.lower())
    levels = (at for at, words in enumerate(_LEVELS) if re.fullmatch(words, word))
    return next(levels, 2 if is_nothing(text) else None)
