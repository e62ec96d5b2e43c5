"""From an instance to a plant's tables."""
