"""MISA's messages as the server says them: for someone who has a page and no terminal.

The rule is that a remedy which takes a map's text or a command is left out, and that the map is
called the set-up. It is applied to the finished answer, so it also holds for texts that a plant
stored long ago. For it to work, such a remedy is a sentence of its own, or ends its sentence after
", or". A test holds every message in the source to that.
"""

import re
from typing import Any

_SECTION = r"\[+(?:answers|carry|columns|fill_down|ignore|settings|sheets|skip|statuses|values)\b"
_TOOLS = rf"(?:\b[Aa] map (?:can|under)\b|\b(?:in|of) (?:a|the) map\b(?! leaves)|under {_SECTION}|"
_TOOLS += r"\bmisa (?:inspect|example)\b)"
# A full stop within a word, or of an ellipsis, ends no sentence.
_WITHIN = r"(?:[^.?\n]|\.(?! |\n|$)|(?<=\.)\.)"
_REWORDINGS = [
    (re.compile(pattern), words)
    for pattern, words in (
        (r" \(Answer in a map\. .*", ""),
        (rf",? or (?:(?!\bor\b){_WITHIN})*?{_TOOLS}{_WITHIN}*\.?", "."),
        (rf"(?<=[.?]) {_WITHIN}*?{_TOOLS}{_WITHIN}*\.?", ""),
        (rf"\b(the (?:plant's )?map[ \w]*), {_SECTION}[^:\n]*", r"\1"),
        (rf"{_SECTION}[^\]\n]*\] in the map", "the map"),
        (r"\b([Tt]he|plant's|[Aa]|new) map\b", r"\1 set-up"),
        (r"alone, use add\.", "alone, ask for a quote."),
        (r"use sync to take it", "take it in as an export"),
        (r"sync with a new export", "take in a new export"),
        (r"Sync the plant with tables that have", "Take in an export that has"),
    )
]
# Names and cells are quoted, and stay as they are.
_QUOTED = re.compile(r'"[^"\n]*"')
_STAND_IN = re.compile(r"\0(\d+)\0")
# The members of an answer that hold messages, or lead to some.
_MESSAGES = {"notes", "doubts", "mistakes", "faults", "message", "location", "advice"}
_HOLDERS = {"faulty", "tables", "columns", "questions", "unread", "waiting"}


def plain(text: str) -> str:
    quoted: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        quoted.append(found[0])
        return f"\0{len(quoted) - 1}\0"

    text = _QUOTED.sub(set_aside, text.replace("\0", ""))
    for pattern, words in _REWORDINGS:
        text = pattern.sub(words, text)
    return _STAND_IN.sub(lambda found: quoted[int(found[1])], text)


def in_plain_words(value: Any, is_message: bool = False) -> Any:
    """An answer with each of its messages reworded."""
    if isinstance(value, dict):
        keys = (_MESSAGES | _HOLDERS).intersection(value)
        return value | {key: in_plain_words(value[key], key in _MESSAGES) for key in keys}
    if isinstance(value, list | tuple):
        return [in_plain_words(one, is_message) for one in value]
    return plain(value) if is_message and isinstance(value, str) else value
