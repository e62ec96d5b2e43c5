"""Planning while time passes: a floor's state, its events, syncs and replanning."""
