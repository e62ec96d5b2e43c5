"""Who could take the place of an operation's machine, or of one of its crew."""

from misa.model.crews import can_meet
from misa.model.running import modes_with
from misa.model.schedule import Schedule


def substitutes(schedule: Schedule, operation: int) -> dict[int, set[int]]:
    """For each resource of an operation, the others that would do with all the rest unchanged."""
    instance, plant = schedule.instance, schedule.instance.plant
    machine, crew = schedule.machines[operation], tuple(dict.fromkeys(schedule._crew(operation)))
    shop = instance._required_shops.get(operation)
    found = {
        machine: {
            other
            for other in instance._operations[operation].machines
            if other != machine
            and shop in (None, plant.shop_of[other])
            and any(modes_with(instance, operation, other, crew))
        }
    }
    needs = [plant.pools(mode) for mode in instance._modes(operation) if mode.machine == machine]
    for member in crew:
        others = found[plant.number_of(member)] = set()
        for pools in (pools for pools in needs if len(pools) == len(crew)):
            rest = [[one for one in crew if one != member and one in pool] for pool in pools]
            for need, pool in enumerate(pools):
                if can_meet(rest[:need] + rest[need + 1 :]):
                    others.update(plant.number_of(one) for one in pool if one not in crew)
    return found
