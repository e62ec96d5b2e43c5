"""The text formats in which researchers publish instances."""
