"""From the changed facts to a new plan: shift the work, then search."""
