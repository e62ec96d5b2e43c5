"""The earliest finish of products that each have the plant to themselves."""

from collections.abc import Sequence
from dataclasses import replace

from misa.model.instance import Instance
from misa.model.residual import Residual
from misa.solvers.native import earliest_finishes


def own_bounds(
    instance: Instance, products: Sequence[int], until: int | None = None
) -> dict[int, int]:
    """No product's bound depends on another, so only those asked for go to the core."""
    asked = sorted(set(products))
    part = instance if len(asked) == len(instance.products) else _only(instance, asked)
    return dict(zip(asked, earliest_finishes(Residual.whole(part), until), strict=True))


def _only(instance: Instance, asked: list[int]) -> Instance:
    products = _renumbered(asked)
    jobs = _renumbered([i for i, job in enumerate(instance.jobs) if job.product in products])
    operations = _renumbered([i for i, step in enumerate(instance.operations) if step.job in jobs])
    return replace(
        instance,
        carried=(),
        products=tuple(instance.products[index] for index in products),
        jobs=tuple(
            job._replace(product=products[job.product])
            for job in map(instance.jobs.__getitem__, jobs)
        ),
        operations=tuple(
            step._replace(
                job=jobs[step.job],
                predecessors=tuple(operations[before] for before in step.predecessors),
            )
            for step in map(instance.operations.__getitem__, operations)
        ),
        steps=tuple(instance.steps[index] for index in operations) if instance.steps else (),
    )


def _renumbered(kept: list[int]) -> dict[int, int]:
    return {old: new for new, old in enumerate(kept)}
