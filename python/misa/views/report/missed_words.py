"""The longest waits that a plan misses, in words."""

from misa.model.missed_waits import missed_waits
from misa.model.schedule import Schedule
from misa.model.wording import length_text, moment_text


def missed_texts(schedule: Schedule) -> list[str]:
    clock, operations = schedule.instance.clock, schedule.instance._operations
    return [
        f"{operations[after].name} starts {length_text(clock, start - deadline)} too late: "
        f"the longest wait after {operations[before].name} ends at {moment_text(clock, deadline)}"
        for before, after, deadline, start in missed_waits(schedule)
    ]
