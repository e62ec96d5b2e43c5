"""TEMPORARY: moved to misa.io.export.notes."""

from misa.io.export.notes import Told, Unread, gathering, note, with_notes

__all__ = ["Told", "Unread", "gathering", "note", "with_notes"]
