"""From the dates and durations in the tables to ticks."""
