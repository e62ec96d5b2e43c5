"""What a planner looks at: the explanation of a plan, its figures and its page."""
