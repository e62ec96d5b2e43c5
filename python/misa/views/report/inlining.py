"""The page's modules as one script, since a single file cannot import from others."""

import re
from pathlib import Path

_IMPORT = re.compile(r'^import \{[^}]*\} from "([^"]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)
_TYPES = re.compile(r"^ */\*\*(?:(?!\*/).)*\*/\n", re.MULTILINE | re.DOTALL)


def inlined(entry: Path) -> str:
    """Each module follows those that it imports.

    They then share one scope, so their top-level names must differ and no import may rename.
    """
    texts: dict[Path, str] = {}

    def take(module: Path) -> None:
        if module not in texts:
            text = module.read_text("utf-8")
            for address in _IMPORT.findall(text):
                take((module.parent / address).resolve())
            texts[module] = _TYPES.sub("", _EXPORT.sub("", _IMPORT.sub("", text)))

    take(entry.resolve())
    return "\n".join(texts.values())
