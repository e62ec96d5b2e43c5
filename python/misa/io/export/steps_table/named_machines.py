"""The machines of a plant that has no table of them: those that its steps name."""

import re
from collections.abc import Mapping

from misa.io.export.maps.export_map import word_key
from misa.io.export.plant.machine_lists import (
    ONE_NAME,
    SEVERAL,
    ImpliedMachines,
    parts,
    pieces,
    question_about_all,
    question_about_one,
    stated_meaning,
)
from misa.io.export.plant.machines import EVERY
from misa.io.export.questions import answer, ask, word_line
from misa.io.export.routings.outside_steps import is_away
from misa.io.export.settings import Settings
from misa.io.export.spellings import near_key
from misa.io.tables.header import find_header
from misa.io.tables.sheet import Cell, Sheet
from misa.io.tables.table import Table
from misa.model.issues import Issue
from misa.model.names import loose, name_key

_COLUMNS = ("machine", "work centre")
# Of more names that may be lists, one question asks about all.
_ASKED_SINGLY = 5
# As in "W/C 10", "N/A" or '1/2" drill', where the slash parts no names.
_SHORT_FORM = re.compile(r"(?:w/[cos]|n/[ac]|q/[ac]|m/c|\d/\d\d?(?=\"| ?in))(?![^\W\d])")
_AND = re.compile(r"[+&]| (?:and|und) ", re.IGNORECASE)

# The table and the two cells of a row.
_Cells = tuple[str, str, str]


def named_machines(tables: Mapping[str, Table], settings: Settings) -> ImpliedMachines:
    """In the order of their names. A work centre with no machine beside it is one machine."""
    cells, steps = _cells(tables), tables["steps"]
    lists = _Lists(cells, settings)
    spellings: dict[str, str] = {}
    centres: dict[str, set[str]] = {}
    for table, machine, centre in cells:
        for name in lists.names(table, "machine", machine):
            spellings.setdefault(name_key(name), name)
            centres.setdefault(name_key(name), set()).update(parts(centre))
    staffed = {name_key(centre) for group in centres.values() for centre in group}
    for table, machine, centre in cells:
        for name in () if machine else lists.names(table, "work centre", centre):
            if name_key(name) not in staffed:
                spellings.setdefault(name_key(name), name)
    own = [name for name in spellings.values() if loose(name) not in EVERY]
    names = sorted(own or spellings.values(), key=loose)
    source, mistakes = steps.sheet.source, steps.mistakes
    if not names and not mistakes:
        cause = 'no step runs on a machine. Name one, or add a table "machines".'
        mistakes.add(source, Issue("no-machines", cause))
    rows = [(name, ";".join(sorted(centres.get(name_key(name), ())))) for name in names]
    sheet, columns = Sheet("", [_COLUMNS, *rows], source), dict.fromkeys(_COLUMNS, ())
    machines = ImpliedMachines(sheet, columns, (), mistakes, find_header(sheet, columns))
    machines.questions = _near_names(cells, settings) | lists.questions()
    machines.columns = [one for one in _COLUMNS if one in steps or one in tables["routings"]]
    return machines


def _near_names(cells: list[_Cells], settings: Settings) -> dict[str, Issue]:
    """Without a table, "CNC-1" beside "CNC 1", or "Saw + Mill", would be a further machine."""
    places: dict[str, dict[tuple[str, str], None]] = {}
    for table, machine, centre in cells:
        column = "machine" if machine else "work centre"
        if word_key(machine or centre) not in settings.map.values.get(table, {}).get(column, {}):
            places.setdefault(machine or centre, {})[table, column] = None
    alone = {name_key(machine or centre) for _, machine, centre in cells}
    firsts: dict[tuple[str, ...], str] = {}
    questions = {}
    for name, columns in places.items():
        first = firsts.setdefault(near_key(name), name)
        joined = [one.strip() for one in _AND.split(name)]
        if name_key(first) != name_key(name):
            message = f'"{first}" and "{name}" may be one machine, or two'
            meanings = {f'If "{name}" is "{first}"': first, "If they are two": name}
        elif len(joined) > 1 and alone.issuperset(map(name_key, joined)):
            message = f'"{name}" names several machines, but a step runs on one'
            meanings = {
                "If any of them will do": "; ".join(joined),
                "If it is a machine of its own": name,
            }
        else:
            continue
        answers = (
            answer(purpose, *(word_line(*column, name, meant) for column in columns))
            for purpose, meant in meanings.items()
        )
        questions[name_key(name)] = ask("similar-machines", message, *answers)
    return questions


def _cells(tables: Mapping[str, Table]) -> list[_Cells]:
    found: set[_Cells] = set()
    for name in ("steps", "routings"):
        seen: set[tuple[Cell, Cell]] = set()
        for row in tables[name]:
            cells = row.cell("machine"), row.cell("work centre")
            if cells not in seen and not is_away(row):
                seen.add(cells)
                found.add((name, row.text("machine") or "", row.text("work centre") or ""))
    return sorted(found, key=lambda one: (one[1:], one[0]))


class _Lists:
    """Tells "M1/M2" from "Saw/Drill": it is a list if each of its pieces also stands alone."""

    def __init__(self, cells: list[_Cells], settings: Settings) -> None:
        self._alone = {name_key(part) for _, *both in cells for one in both for part in parts(one)}
        self._centres = {
            name_key(part) for _, machine, centre in cells if machine for part in parts(centre)
        }
        self._stated = stated_meaning(settings)
        self._unclear: dict[str, tuple[str, str, str, str]] = {}

    def names(self, table: str, column: str, cell: str) -> list[str]:
        """A name that is unclear counts as one machine until it is answered."""
        names = []
        for part in parts(cell):
            if len(own := pieces(part)) < 2:
                names += own or [part]
            elif name_key(part) in self._centres or _SHORT_FORM.match(loose(part)):
                names.append(part)
            elif self._stated == SEVERAL or self._alone.issuperset(map(name_key, own)):
                names += own
            elif self._stated == ONE_NAME:
                names.append(part)
            else:
                self._unclear.setdefault(name_key(part), (table, column, cell, part))
                names.append(part)
        return names

    def questions(self) -> dict[str, Issue]:
        if len(self._unclear) <= _ASKED_SINGLY:
            return {key: question_about_one(*place) for key, place in self._unclear.items()}
        question = question_about_all([name for *_, name in self._unclear.values()])
        return dict.fromkeys(self._unclear, question)
