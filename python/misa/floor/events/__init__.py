"""What can happen to a shop floor. An event changes facts, and replanning mends the plan."""
