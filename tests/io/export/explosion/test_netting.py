"""Stock, deliveries and phantoms."""

import random
from collections import Counter

import pytest

from misa import InputError
from tests.support.questions import answered
from tests.support.tables import save_folder
from tests.support.work_left import DESKS, read

HEAD = "item,quantity,from\n"
THREE = "order,item,quantity,due\nC,Desk,10,\nB,Desk,10,2027-03-09\nA,Desk,10,2027-03-09"
MOTORS = {"orders": THREE, "bom": "parent,component,step\nDesk,Motor,20"}


def legs(found):
    return {name[0]: hours * 4 for name, hours in found.work.items() if "Leg" in name}


def lacking(found):
    return {one.order.name: one.causes for one in found.instance.withheld}


def test_stock_goes_by_due_date_and_name_and_a_parent_waits_for_its_delivery():
    found = read(orders=THREE, stock=HEAD + "leg,15,2027-03-03\nLeg,30,\nLeg,20,2027-02-01")
    assert legs(found) == {"B": 15, "C": 40}
    assert found.releases == {"B/Desk/10": 48}


def test_an_order_that_stock_covers_is_left_out_and_named():
    found = read(orders=THREE, stock=HEAD + "Desk,12,\nDesk,2,2027-04-01")
    assert legs(found) == {"B": 32, "C": 32}
    assert found.quantities == {"B": (10, 2), "C": (10, 2)}
    assert "1 in stock (A)" in found.notes


@pytest.mark.parametrize(
    ("due", "there", "made"),
    [("03-09", "03-09", 0), ("03-09", "03-10", 40), ("02-01", "03-01", 0), ("02-01", "03-02", 40)],
)
def test_a_made_component_that_comes_after_the_due_date_is_made(due, there, made):
    orders = f"order,item,quantity,due\nA,Desk,10,2027-{due}"
    assert legs(read(orders=orders, stock=f"{HEAD}Leg,40,2027-{there}")).get("A", 0) == made


@pytest.mark.parametrize(
    ("lead", "releases", "blocked"),
    [("72", {"B": 240, "C": 72}, {}), ("0", {"B": 240}, {}), ("", {"B": 240}, {"C": ("Motor",)})],
)
def test_a_bought_item_comes_with_its_share_or_its_lead_time(lead, releases, blocked):
    items = f"item,bought,lead time (h)\nMotor,yes,{lead}"
    found = read(**MOTORS, items=items, stock=HEAD + "Motor,12,\nMotor,11,2027-03-11")
    assert found.releases == {f"{order}/Desk/20": hours for order, hours in releases.items()}
    assert lacking(found) == blocked


def test_a_bought_item_may_take_working_days():
    found = read(
        orders="order,item,arrival\nA,Desk,2027-03-05",
        bom="parent,component,lead time (h)\nDesk,Motor,2 working days",
        shifts="days,from,to\nMon-Fri,08:00,16:00",
    )
    assert found.releases == {"A/Desk/10": 8 * 24}


def test_an_export_whose_orders_are_all_withheld_says_why():
    why = 'nothing can be planned.*"A" is short of "Motor"; "B" is on hold'
    with pytest.raises(InputError, match=why):
        read(
            orders="order,item,arrival,status\nA,Desk,2027-01-04,\nB,Leg,,hold",
            bom="parent,component,lead time (h)\nDesk,Motor,2 days",
            stock=HEAD + "Motor,0,",
        )


def test_a_withheld_order_gets_only_the_stock_that_the_others_leave():
    found = read(
        orders="order,item,quantity,status\nA,Desk,3,hold\nB,Desk,10,\nC,Desk,5,",
        bom="parent,component,quantity\nDesk,Leg,4\nDesk,Motor,1",
        stock=HEAD + "Leg,24,\nMotor,8,",
    )
    assert list(found.work) == ["C/Desk/10", "C/Desk/20", "C/Desk/30"]
    held, blocked = found.instance.withheld
    assert (held.reason, held.causes, held.order.by_name["A/Leg/10"].size.pieces) == ("held", (), 8)
    assert (blocked.reason, blocked.causes) == ("blocked", ("Motor",))
    assert '"A" is on hold; "B" is short of "Motor"' in found.notes


def test_the_components_of_a_job_that_has_begun_take_no_stock():
    found = read(
        orders=THREE,
        bom="parent,component,quantity\nDesk,Leg,4\nDesk,Motor,1",
        stock=HEAD + "Leg,50,\nMotor,10,\nMotor,99,2027-03-02",
        progress="order,step,status\nA,10,done",
    )
    assert (legs(found), found.releases) == ({"C": 30}, {"C/Desk/10": 24})


@pytest.mark.parametrize(("stock", "done", "left"), [(25, 5, 10), (25, 20, 20), (40, 0, 40)])
def test_stock_does_not_replace_pieces_in_work(stock, done, left):
    progress = f"order,item,step,quantity done,status\nA,Leg,10,{done},running"
    assert legs(read(stock=f"{HEAD}Leg,{stock},", progress=progress)) == {"A": left}


@pytest.mark.parametrize(
    ("purpose", "jobs", "release"), [("when it begins", ["Desk"], 0), ("yet", ["Desk", "Leg"], 48)]
)
def test_the_parts_for_later_steps_of_a_begun_job_are_asked_about(tmp_path, purpose, jobs, release):
    tables = DESKS | {
        "bom": "parent,component,step,lead time (h)\nDesk,Leg,20,\nDesk,Motor,30,2 days",
        "progress": "order,step,status\nA,10,done",
    }
    (order,) = answered(save_folder(tmp_path / "plant", tables), purpose).orders
    assert (order.jobs, order.by_name["A/Desk/30"].release) == (jobs, release * 60)


def test_a_part_for_a_later_step_that_is_on_hand_needs_no_question():
    found = read(
        bom="parent,component,step\nDesk,Leg,20\nDesk,Motor,30",
        progress="order,step,status\nA,10,done",
        stock=HEAD + "Leg,10,\nMotor,10,",
    )
    assert list(found.work) == ["A/Desk/20", "A/Desk/30"]


@pytest.mark.parametrize(("purpose", "jobs"), [("first", ["Desk", "Leg #2"]), ("each", ["Desk"])])
def test_progress_of_a_part_with_two_places_is_asked_about(tmp_path, purpose, jobs):
    tables = DESKS | {
        "bom": "parent,component,step\nDesk,Leg,10\nDesk,Leg,20",
        "progress": "order,item,step,status\nA,Leg,10,done",
    }
    assert answered(save_folder(tmp_path / "plant", tables), purpose).orders[0].jobs == jobs


ANSWERS = (
    DESKS["settings"] + "\nrepeated stock,add up\nrepeated lines,add up\nphantom steps,left out"
)
KITS = {
    "items": "item,phantom\nKit,yes\nPair,x",
    "bom": """
        parent,component,quantity,step,lead time (h)
        Desk,Kit,2,20,
        Kit,Pair,3,,
        Pair,Leg,2,,
        Pair,Screw,8,,5
    """,
}


def test_nested_phantoms_pass_their_parts_to_the_step_that_needs_them():
    found = read(**KITS)
    assert (legs(found), found.releases) == ({"A": 120}, {"A/Desk/20": 5})
    assert ("A/Leg/10", "A/Desk/20") in found.links
    assert [job.name for job in found.instance.jobs] == ["Desk", "Leg"]


def test_a_phantom_in_stock_is_used_up_first():
    assert legs(read(**KITS, stock=HEAD + "Kit,15,\nPair,5,")) == {"A": 20}


def test_a_phantom_may_name_the_steps_of_its_parent():
    found = read(bom="parent,component,step,phantom\nDesk,Kit,,yes\nKit,Leg,30,")
    assert ("A/Leg/10", "A/Desk/30") in found.links


def test_a_phantom_with_a_routing_is_made_only_where_it_is_ordered():
    found = read(
        orders="order,item\nA,Desk\nB,Leg", items="item,make or buy\nLeg,Phantom", settings=ANSWERS
    )
    assert legs(found) == {"B": 1}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"orders": "order,item\nA,Kit"}, '"Kit" is a phantom'),
        ({"bom": "parent,component\nDesk,Kit\nKit,Pair\nPair,Kit"}, "has a loop"),
        ({"items": "item,phantom,bought\nKit,yes,yes\nPair,yes,"}, "bought, but is a phantom"),
        ({"stock": HEAD + "Leg,many,"}, r"stock, row 2, column B"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(InputError, match=message):
        read(**KITS | changes)


def test_phantoms_count_towards_the_limit_of_the_explosion():
    lines = [f"K{level},K{level + 1},yes" for level in range(40)] * 2
    with pytest.raises(InputError, match="explodes past the limit"):
        read(bom="\n".join(["parent,component,phantom", "Desk,K0,yes", *lines]), settings=ANSWERS)


@pytest.mark.parametrize("seed", range(25))
def test_netting_conserves_quantities_at_every_level_in_any_order_of_rows(seed):
    """Against plain MRP on the totals of each item. A piece takes an hour."""
    draw = random.Random(seed)
    items = [f"I{number}" for number in range(7)]
    phantoms = set(draw.sample(items[2:], 2))
    lines = [
        (parent, draw.choice(items[at + 1 :]), draw.randint(1, 3))
        for at, parent in enumerate(items[:-1])
        for _ in range(draw.randint(1, 2))
    ]
    orders = [
        (f"O{n}", draw.choice(items[:2]), draw.randint(5, 9), draw.randint(0, 4), 10 + n % 2)
        for n in range(5)
    ]
    stock = [(draw.choice(items), draw.randint(1, 4) ** 2, draw.choice([0, 9])) for _ in range(8)]
    orders.append(("Last", "I0", 200, 0, 19))

    needed, expected = Counter(), Counter()
    for _, item, quantity, done, _ in orders:
        needed[item] += quantity - done
    for item in items:
        rest = max(0, needed[item] - sum(count for name, count, _ in stock if name == item))
        expected[item] = 0 if item in phantoms else rest
        for parent, component, quantity in lines:
            needed[component] += rest * quantity * (parent == item)

    def jobs():
        tables = {
            "orders": [("order", "item", "quantity", "quantity done", "due"), *orders],
            "bom": [("parent", "component", "quantity"), *lines],
            "stock": [("item", "quantity", "from"), *stock],
            "items": [("item", "phantom"), *((item, "yes") for item in phantoms)],
            "routings": [("item", "machine", "per piece"), *((i, "Saw", 1) for i in items)],
        }
        found = read(
            **tables,
            settings=ANSWERS,
        )
        return sorted(
            (name.split("/")[1].split()[0], name.split("/")[0], hours, found.releases.get(name, 0))
            for name, hours in found.work.items()
        )

    first, made = jobs(), Counter()
    for item, _, hours, _ in first:
        made[item] += hours
    assert made == expected
    for rows in (orders, lines, stock):
        draw.shuffle(rows)
    assert jobs() == first
