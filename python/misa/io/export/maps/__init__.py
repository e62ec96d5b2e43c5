"""The map, which says how to read an export, and the maps that come with MISA."""
