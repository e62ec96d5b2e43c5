"""A look back at a period: what shipped and when, and how the floor kept to lists and standards."""
