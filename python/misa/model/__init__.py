"""The problem and its answers as immutable data. Imports nothing else of MISA."""
