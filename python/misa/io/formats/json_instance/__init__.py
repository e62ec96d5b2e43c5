"""MISA's own JSON format for instances."""
