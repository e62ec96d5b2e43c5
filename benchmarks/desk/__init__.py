"""The targets of the planner's pages."""
