"""Planning while time passes: one rescheduler, under both a replay and a live plant."""
