"""The operators and tools tables, and the needs that the routings name."""

import re
from collections import defaultdict
from collections.abc import Mapping
from difflib import get_close_matches
from itertools import islice, product

from misa.io.export.plant.counted_rows import Units
from misa.io.export.plant.live_rows import is_lent
from misa.io.export.plant.machines import Machines
from misa.io.export.questions import answer, ask, setting_line, word_line
from misa.io.export.settings import Settings
from misa.io.tables.header import misspelt
from misa.io.tables.settings_sheet import choice
from misa.io.tables.table import Table, TableRow
from misa.model.limits import MAX_NEEDS
from misa.model.master_data import Resource, group_name
from misa.model.modes import Kind
from misa.model.names import Names, loose, name_key

TABLE_OF: Mapping[Kind, str] = {"operator": "operators", "tool": "tools"}
# The tables and columns that name each kind.
NAMED_IN: Mapping[Kind, tuple[tuple[str, str], ...]] = {
    "operator": (
        *product(("routings", "steps"), ("operator", "setter")),
        ("setups", "operator"),
    ),
    "tool": (("routings", "tool"), ("steps", "tool")),
}
_NOBODY = {"-", "none", "\u2013", "\u2014"}
# What people put between names in place of a semicolon.
_JOINS = "[,+&/|\n\uff0c\u3001]"
_SEMICOLON = re.compile("[;\uff1b]")
_COMMA = re.compile("[,\uff0c\u3001]")
# Comparing names is slow.
_SKILLS_COMPARED = 200
_SETTING, _AS_WRITTEN = "similar skills", "as written"


class OperatorsAndTools:
    """Operators and then tools, in the order of their rows, and as yet without calendars.

    `kinds` are those whose table is there. The columns that name any other kind are not read.
    """

    def __init__(self, tables: Mapping[str, Table], machines: Machines) -> None:
        self.kinds = [kind for kind, name in TABLE_OF.items() if tables[name].sheet.rows]
        self.rows: list[TableRow] = []
        self.units: list[Resource] = []
        self._usable = {kind: tables[name].usable for kind, name in TABLE_OF.items()}
        self._groups: dict[Kind, dict[str, list[int]]] = {k: defaultdict(list) for k in TABLE_OF}
        self._taken = dict.fromkeys(machines.names, "machine")
        self._skills: dict[tuple[Kind, str], str] = {}
        self._asked: dict[Kind, set[str]] = {kind: set() for kind in TABLE_OF}
        for kind in self.kinds:
            units = Units(kind, "count")
            for row in tables[TABLE_OF[kind]]:
                if named := units.named(row):
                    self._add(kind, row, named[1])
        self.names = {kind: Names(groups) for kind, groups in self._groups.items()}
        self._needs = {
            kind: Names([*names, *(skill for key, skill in self._skills.items() if key[0] == kind)])
            for kind, names in self.names.items()
        }
        if "operator" in tables["setups"] and "operator" in self.kinds:
            # The setups are read only after the questions about skills.
            typed = (row.text("operator") or "" for row in tables["setups"])
            self._asked["operator"].update(filter(None, map(self._needs["operator"].find, typed)))

    def members(self, kind: Kind, typed: str) -> list[int] | None:
        name = self.names[kind].find(typed)
        return None if name is None else self._groups[kind][name]

    def needs(self, row: TableRow, kind: Kind, column: str = "") -> tuple[str, ...]:
        """The names and skills in a cell, as their own table spells them."""
        column = column or kind
        if not self._usable[kind] or (typed := row.text(column)) is None:
            return ()
        parts = [part.strip() for part in _SEMICOLON.split(typed) if part.strip()]
        if len(parts) > MAX_NEEDS:
            cause = f"a step can have at most {MAX_NEEDS} needs. Name fewer."
            row.fault(column, cause, "past-limit")
            return ()
        needs = []
        for part in parts:
            if (need := self._needs[kind].find(part)) is not None:
                needs.append(need)
            elif loose(part) not in _NOBODY:
                row.fault(column, self._nobody(row, kind, part), "unknown-name")
        self._asked[kind].update(needs)
        return tuple(needs)

    def ask_about_skills(self, settings: Settings) -> None:
        """Once the routings are read. A slip in a skill would keep an operator from work unseen."""
        if settings.sheet.read(_SETTING, lambda cell: choice(cell, {_AS_WRITTEN: True})):
            return
        meant = {
            (kind, skill): needs
            for (kind, _), skill in islice(self._skills.items(), _SKILLS_COMPARED)
            if skill not in self._asked[kind] and (needs := self._needs_like(kind, skill))
        }
        for row, one in zip(self.rows, self.units, strict=True):
            if is_lent(row, "skills"):
                continue
            if stray := next((skill for skill in one.skills if (one.kind, skill) in meant), None):
                like = "; ".join(meant[one.kind, stray])
                mended = "; ".join(n for s in one.skills for n in meant.get((one.kind, s), [s]))
                line = word_line(TABLE_OF[one.kind], "skills", row.text("skills") or "", mended)
                question = ask(
                    "similar-skill",
                    f'no step needs the skill "{stray}", but it looks like "{like}"',
                    answer(f'If the skills are "{mended}"', line),
                    answer("If it is a skill of its own", setting_line(_SETTING, _AS_WRITTEN)),
                )
                row.fault("skills", question)

    def _needs_like(self, kind: Kind, skill: str) -> list[str]:
        """What a skill may be a slip for: a need, or a list that has one."""
        asked = self._asked[kind]
        parts = [part for piece in re.split(_JOINS, skill) if (part := piece.strip())]
        if any(self._needs[kind].find(part) in asked for part in parts):
            return parts
        # Skills such as "CNC 1" and "CNC 2" are alike on purpose.
        compared = sorted(asked)[:_SKILLS_COMPARED]
        if not misspelt(_letters(skill), list(map(_letters, compared))):
            return []
        return get_close_matches(skill, compared, n=1, cutoff=0)

    def _nobody(self, row: TableRow, kind: Kind, need: str) -> str:
        what = "operator or skill" if kind == "operator" else kind
        cause = row.table.mistakes.unknown(what, need, self._needs[kind])
        if all(self._needs[kind].find(part.strip()) for part in re.split(_JOINS, need)):
            return f'{cause} Put ";" between needs. For a choice, give the step a row for each.'
        remedy = "Give an operator this skill in" if kind == "operator" else "Add it to"
        return f"{cause} {remedy} the {TABLE_OF[kind]} table."

    def _add(self, kind: Kind, row: TableRow, units: list[str]) -> None:
        if ";" in units[0]:
            row.fault(kind, 'a name cannot contain ";". Give each its own row.')
        typed = row.text("skills") or ""
        mark = _SEMICOLON if _SEMICOLON.search(typed) else _COMMA
        parts = filter(None, map(str.strip, mark.split(typed)))
        skills = dict.fromkeys(self._skills.setdefault((kind, name_key(one)), one) for one in parts)
        for unit in units:
            if (other := self._taken.setdefault(unit, kind)) != kind:
                row.fault(
                    kind,
                    f'{other} "{unit}" has the same name. Rename one of them.',
                    "duplicate-name",
                )
            for word in dict.fromkeys((group_name(unit), unit)):
                self._groups[kind][word].append(len(self.units))
            self.rows.append(row)
            self.units.append(Resource(unit, kind, tuple(skills)))


def _letters(skill: str) -> str:
    return re.sub(r"\d", "", skill)
