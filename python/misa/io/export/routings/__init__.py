"""The steps that make an item, before any quantity is known."""
