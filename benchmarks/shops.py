"""Generated job shops and single machines with due dates, in the literature's ways."""

from random import Random

import misa

LONGEST = 99


def job_shop(
    jobs: int,
    machines: int,
    *,
    slack: float = 1.3,
    backlog: tuple[float, float] = (0, 0),
    arriving: float = 0,
    choices: int = 1,
    seed: int = 0,
) -> misa.Instance:
    """Each job visits every machine once, in a random sequence (Taillard, 1993).

    A job is due after `slack` times its work, plus a share of a machine's mean load that is drawn
    from `backlog`. Weights are 4, 2 and 1 for 20%, 60% and 20% of the jobs (Singer and Pinedo,
    1998). Jobs arrive within the share `arriving` of that load. With more `choices`, an operation
    can also run on the next machines, more slowly.
    """
    draw, model = Random(seed), misa.Model()
    shop = [model.add_machine(f"M{number}") for number in range(machines)]
    load = jobs * (1 + LONGEST) / 2
    for number in range(jobs):
        route = [(at, draw.randint(1, LONGEST)) for at in draw.sample(range(machines), machines)]
        arrival = int(draw.uniform(0, arriving) * load)
        due = arrival + int(slack * sum(time for _, time in route) + draw.uniform(*backlog) * load)
        weight = (4, 2, 2, 2, 1)[5 * number // jobs]
        job = model.add_job(
            model.add_product(f"P{number}", arrival=arrival, due=due, weight=weight)
        )
        for at, time in route:
            times = {shop[(at + k) % machines]: time + k * time // 4 for k in range(choices)}
            model.add_operation(job, times)
    return model.build()


def one_machine(jobs: int, *, tardy: float, spread: float, seed: int = 0) -> misa.Instance:
    """Potts and Van Wassenhove (1985): `tardy` is their tardiness factor, `spread` their range."""
    draw, model = Random(seed), misa.Model()
    machine = model.add_machine("M")
    times = [draw.randint(1, LONGEST + 1) for _ in range(jobs)]
    for number, time in enumerate(times):
        due = max(0, int(sum(times) * (1 - tardy + spread * draw.uniform(-0.5, 0.5))))
        order = model.add_product(f"P{number}", due=due, weight=draw.randint(1, 10))
        model.add_operation(model.add_job(order), {machine: time})
    return model.build()
