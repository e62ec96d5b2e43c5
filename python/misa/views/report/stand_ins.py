"""Who could take the place of an operation's machine, or of one of its crew."""

from misa.model.crews import can_meet
from misa.model.running import ways_with
from misa.model.schedule import Schedule


def stand_ins(schedule: Schedule, operation: int) -> dict[int, set[int]]:
    """For each holder of an operation, the others that would do if all the rest stayed the same."""
    instance, machine = schedule.instance, schedule.machines[operation]
    crew, first = tuple(dict.fromkeys(schedule._crew(operation))), len(instance.machines)
    shop = instance._required_shops.get(operation)
    found = {
        machine: {
            other
            for other, _ in instance.operations[operation].alternatives
            if other != machine
            and shop in (None, instance.plant.shop_of[other])
            and any(ways_with(instance, operation, other, crew))
        }
    }
    ways = [
        instance.plant.pools(way) for way in instance._modes(operation) if way.machine == machine
    ]
    for member in crew:
        found[first + member] = set()
        for pools in (pools for pools in ways if len(pools) == len(crew)):
            rest = [[one for one in crew if one != member and one in pool] for pool in pools]
            for need, pool in enumerate(pools):
                if can_meet(rest[:need] + rest[need + 1 :]):
                    found[first + member].update(first + one for one in pool if one not in crew)
    return found
