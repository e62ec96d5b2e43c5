"""Which sheet or file is which table, and which title is which column."""
