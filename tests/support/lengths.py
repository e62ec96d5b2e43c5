"""Seconds, and their words as time that passes and as work. Python and the pages must agree."""

MINUTE, HOUR, DAY = 60, 3600, 86_400
LENGTHS = [
    (0, "0 min", "0 min"),
    (20, "under 1 min", "under 1 min"),
    (45 * MINUTE + 10, "45 min", "45 min"),
    (HOUR - 10, "1 h", "1 h"),
    (HOUR + 15 * MINUTE, "1.3 h", "1 h 15 min"),
    (10 * HOUR - MINUTE, "10 h", "9 h 59 min"),
    (14 * HOUR + 30 * MINUTE, "15 h", "15 h"),
    (DAY - 20 * MINUTE, "1 day", "24 h"),
    (61 * HOUR + 21 * MINUTE + 5, "2.6 days", "61 h"),
    (1234 * DAY + 5 * HOUR, "1,234 days", "29,621 h"),
    (-3 * DAY, "-3 days", "-72 h"),
]
