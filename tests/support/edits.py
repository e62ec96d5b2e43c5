"""Copies of an instance with one part changed."""

from dataclasses import replace


def with_first_machine(instance, **changes):
    first, *others = instance.plant.machines
    return instance._with_plant(machines=(first._replace(**changes), *others))


def with_operations(instance, change):
    """`change(position, operation)` is called in the order of the positions."""
    new = {one.name: change(index, one) for index, one in enumerate(instance._operations)}
    orders = (order.with_each(lambda one: new[one.name]) for order in instance.orders)
    return replace(instance, orders=tuple(orders))


def with_durations(instance, change):
    """`change(duration)` is called for each mode."""

    def changed(_, operation):
        modes = (mode.replace(duration=change(mode.duration)) for mode in operation.modes)
        return operation.replace(modes=tuple(modes))

    return with_operations(instance, changed)
