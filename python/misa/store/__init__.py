"""A live plant's file."""
