"""A plan whose forecast can be worked out by hand."""

import misa

# A time of 1,000 with a spread of 30% is log-normal with a sigma of 0.2936. Its median is 958, nine
# in ten are under 1,396, and it is under 900 in 42% of cases, and under 1,050 in 62%.
DUES = {"Roomy": 5000, "Tight": 1050, "Late": 900, "Undated": None}


def lone_steps(spread=0.3, **options):
    """Each order is one step of 1,000 ticks, on a machine of its own."""
    model = misa.Model(spread=spread, **options)
    for name, due in DUES.items():
        machine = model.add_machine(f"{name} lathe")
        model.add_operation(model.add_job(model.add_product(name, due=due)), {machine: 1000})
    return misa.solve(model.build(), algorithm="greedy")
