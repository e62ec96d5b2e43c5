"""The methods of `Plant` that look after its file."""

import os

from misa.io.instances import path_of
from misa.plant.core import PlantCore
from misa.store.file import back_up


class Upkeep(PlantCore):
    def backup(self, path: str | os.PathLike[str], *, force: bool = False) -> int:
        """Makes a checked copy, even while the plant is in use, and returns its latest event.

        It replaces a file only with `force`.
        """
        return back_up(self._journal.path, path_of(path), force=force)
