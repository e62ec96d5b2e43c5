"""The table with one row for each step of each order, which can stand for all the others."""
