"""The work list of each machine and operator, as data, text and files."""
