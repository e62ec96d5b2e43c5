"""The steps of a planner's day in the browser. `test_day.py` takes them in turn."""
