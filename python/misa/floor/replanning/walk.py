"""These names are in `misa.floor.state.stays`."""

from misa.floor.state.stays import Stay, stays_of

__all__ = ["Stay", "stays_of"]
