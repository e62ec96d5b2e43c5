"""What the options of the generators may be."""

from misa.model.errors import InputError

MAX_SHOPS = 200
MAX_SEED = 2**63 - 1


def within(what: str, value: object, least: float, most: float) -> None:
    """Whole limits ask for a whole number."""
    whole = isinstance(least, int)
    number = isinstance(value, int) or (isinstance(value, float) and not whole)
    if not (number and isinstance(value, int | float) and least <= value <= most):
        kind = "a whole number" if whole else "a number"
        raise InputError(
            f"{what} must be {kind} from {least:,} to {most:,}, not {value!r}", code="out-of-range"
        )
