"""The kinds of refusal that several events share."""

from misa.model.errors import InputError


def wrong_state(message: str) -> InputError:
    """The order, the operation or the plant is not in a state that allows the event."""
    return InputError(message, code="wrong-state")


def missing_argument(message: str, field: str | None = None) -> InputError:
    return InputError(message, code="missing-argument", field=field)


def ends_too_early(message: str, field: str | None = None) -> InputError:
    """Work, a shift or an outage would end before it begins."""
    return InputError(message, code="ends-too-early", field=field)
