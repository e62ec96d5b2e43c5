"""Users' text, made safe for a terminal."""

from unicodedata import category


def printable(text: str) -> str:
    """Users' text for a terminal: control codes are spelled out, so that they do nothing."""
    if text.isprintable():
        return text
    return "".join(
        ascii(character)[1:-1] if category(character) in ("Cc", "Cs", "Zl", "Zp") else character
        for character in text
    )
