"""A worked case for each rule about people and ovens, as a planner would write it."""

import pytest

import misa
from misa.solvers.solve import ALGORITHMS
from tests.support.tables import save_folder

OBEY_ALL = ("misa", "dispatch", "greedy", "cpsat")

# Each with the end of its best plan, the words in which it may be refused, and its tables.
CASES = {
    # The late shift takes the job over at 14:00.
    "hand-over": (
        "2027-03-01 18:00",
        "hand-overs",
        {
            "machines": "machine,shift pattern\nMill,two",
            "operators": """
                operator,skills,shift pattern
                Op 1,mill,day
                Op 2,mill,late
            """,
            "orders": "order,item\nA,P",
            "routings": """
                item,step,machine,time,operator
                P,10,Mill,12,mill
            """,
            "shifts": """
                shift pattern,days,from,to
                two,Mon-Fri,06:00,22:00
                day,Mon-Fri,06:00,14:00
                late,Mon-Fri,14:00,22:00
            """,
        },
    ),
    # This step stays with whoever began it.
    "no-hand-over": (
        "2027-03-02 10:00",
        "operators",
        {
            "machines": "machine,shift pattern\nMill,two",
            "operators": """
                operator,skills,shift pattern
                Op 1,mill,day
                Op 2,mill,late
            """,
            "orders": "order,item\nA,P",
            "routings": """
                item,step,machine,time,operator,hand over
                P,10,Mill,12,mill,no
            """,
            "shifts": """
                shift pattern,days,from,to
                two,Mon-Fri,06:00,22:00
                day,Mon-Fri,06:00,14:00
                late,Mon-Fri,14:00,22:00
            """,
        },
    ),
    # One setter for two machines that then run alone.
    "setter": (
        "2027-03-01 06:00",
        "setters",
        {
            "machines": "machine\nM1\nM2",
            "operators": "operator\nSetter",
            "orders": "order,item,quantity\nA,P,4\nB,Q,4",
            "routings": """
                item,step,machine,time per batch,time per piece,setter
                P,10,M1,1,1,Setter
                Q,10,M2,1,1,Setter
            """,
        },
    ),
    # Two changeovers of 2 h by one person.
    "changeover-by-setter": (
        "2027-03-01 05:00",
        "changeovers by an operator",
        {
            "machines": "machine,starting family\nM1,a\nM2,a",
            "operators": "operator\nSetter",
            "orders": "order,item\nA,P\nB,Q",
            "routings": """
                item,step,machine,time,setup family
                P,10,M1,1,b
                Q,10,M2,1,b
            """,
            "setups": "from,to,time,operator\na,b,2,Setter",
        },
    ),
    # The changeover cannot be done ahead.
    "setup-needs-parts": (
        "2027-03-01 05:00",
        "changeovers that need the parts",
        {
            "machines": "machine,starting family\nSaw,\nMill,a",
            "orders": "order,item\nA,P",
            "routings": """
                item,step,machine,time,setup family
                P,10,Saw,2,
                P,20,Mill,1,b
            """,
            "setups": "from,to,time,needs parts\na,b,2,yes",
        },
    ),
    # One operator tends two of the three machines at once.
    "tends-two": (
        "2027-03-01 08:00",
        "shared attention",
        {
            "machines": "machine\nM1\nM2\nM3",
            "operators": "operator\nOp",
            "orders": "order,item\nA,P\nB,Q\nC,R",
            "routings": """
                item,step,machine,time,operator,attention
                P,10,M1,4,Op,50%
                Q,10,M2,4,Op,50%
                R,10,M3,4,Op,50%
            """,
        },
    ),
    # Three orders of 4 pieces are two loads.
    "shared-oven": (
        "2027-03-01 06:00",
        "shared loads",
        {
            "machines": "machine,load capacity\nOven,10",
            "orders": "order,item,quantity\nA,P,4\nB,P,4\nC,P,4",
            "routings": """
                item,step,machine,time per batch,setup family
                P,10,Oven,3,anneal
            """,
        },
    ),
    # A and B share a load, which takes the longer time; C has another recipe.
    "oven-recipes": (
        "2027-03-01 07:00",
        "shared loads",
        {
            "machines": "machine,load capacity\nOven,20",
            "orders": "order,item,quantity\nA,P,4\nB,Q,4\nC,R,4",
            "routings": """
                item,step,machine,time per batch,setup family
                P,10,Oven,3,anneal
                Q,10,Oven,4,anneal
                R,10,Oven,3,temper
            """,
        },
    ),
    # The oven waits an hour for the second order.
    "oven-waits-to-fill": (
        "2027-03-01 07:00",
        "shared loads",
        {
            "machines": "machine,load capacity\nSaw,\nOven,10",
            "orders": "order,item,quantity\nA,P,5\nB,P,5",
            "routings": """
                item,step,machine,time per batch,setup family
                P,10,Saw,1,
                P,20,Oven,5,anneal
            """,
        },
    ),
    # B may be mixed only an hour before the filler is free, which delays C.
    "longest-wait": (
        "2027-03-01 08:00",
        "longest waits",
        {
            "steps": """
                order,step,machine,time,longest wait
                A,10,Mix,1,1
                A,20,Fill,3,
                B,10,Mix,1,1
                B,20,Fill,3,
                C,10,Mix,5,
            """,
        },
    ),
    # Steps 10 and 30 take 4 h on either machine.
    "same-machine": (
        "2027-03-01 05:00",
        "steps on the same machine",
        {
            "machines": "machine\nM1\nM2\nWash",
            "orders": "order,item\nA,P",
            "routings": """
                item,step,machine,time,same machine as
                P,10,M1,1,
                P,10,M2,3,
                P,20,Wash,1,
                P,30,M1,3,10
                P,30,M2,1,10
            """,
        },
    ),
}


@pytest.fixture(scope="module", params=CASES)
def case(request, tmp_path_factory):
    end, words, tables = CASES[request.param]
    tables = {**tables, "settings": "setting,value\nstart,2027-03-01"}
    return misa.read(save_folder(tmp_path_factory.mktemp("case") / "plant", tables)), end, words


@pytest.mark.parametrize("algorithm", OBEY_ALL)
def test_the_searches_find_the_best_plan_and_the_others_a_valid_one(case, algorithm):
    instance, end, _ = case
    result = misa.solve(instance, algorithm=algorithm, iterations=2000, threads=1)
    assert misa.check(instance, result.schedule) == []
    bound, found = (
        f"{instance.clock.date(ticks):%Y-%m-%d %H:%M}"
        for ticks in (result.lower_bound, result.objective)
    )
    assert bound <= end <= found
    assert found == end or algorithm in ("dispatch", "greedy")


def test_the_other_algorithms_refuse_it_by_naming_the_rule(case):
    instance, _, words = case
    for algorithm in [name for name in ALGORITHMS if name not in OBEY_ALL]:
        with pytest.raises(misa.InputError, match=f"cannot plan with .*{words}"):
            misa.solve(instance, algorithm=algorithm)
