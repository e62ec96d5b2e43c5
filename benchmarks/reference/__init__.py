"""The published algorithms in plain Python: a baseline for speed, and an oracle for tests."""
