"""Remedies for a late order, each tried on a copy of the floor."""
