"""The tables of the plant itself: its machines, people and hours, and the settings."""
