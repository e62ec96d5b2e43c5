"""A question about an export that one setting answers for all its rows."""

from collections.abc import Mapping
from typing import NamedTuple

from misa.io.export.questions import answer, ask, setting_line
from misa.io.export.settings import Settings
from misa.io.tables.settings_sheet import choice
from misa.model.issues import Issue


class SettingQuestion(NamedTuple):
    """`purposes` has each value of the setting, with the case in which it is the right one."""

    setting: str
    purposes: Mapping[str, str]

    def chosen(self, settings: Settings) -> str | None:
        values = {value: value for value in self.purposes}
        return settings.sheet.read(self.setting, lambda cell: choice(cell, values))

    def asked(self, message: str, *, without: str = "") -> Issue:
        """`without` is a value that cannot be right for the rows in question."""
        answers = (
            answer(purpose, setting_line(self.setting, value))
            for value, purpose in self.purposes.items()
            if value != without
        )
        return ask(self.setting.replace(" ", "-"), message, *answers)
