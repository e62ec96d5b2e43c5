"""Exports that arrive in a folder: which files they are, whether they are whole, what waits."""
