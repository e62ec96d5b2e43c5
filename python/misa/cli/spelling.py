"""How the command line writes the answer to an issue."""

from misa.io.shell import shell_word


def as_flag(argument: str, value: object) -> str:
    """As in `--force` or `--share 1/3`. A value that the user has to choose is left out."""
    flag = f"--{argument.replace('_', '-')}"
    return flag if value is None or value is True else f"{flag} {shell_word(str(value))}"
