"""Exports for orders with lots of the plant's own. A frame takes 24, 48 and 12 minutes."""

from tests.support.sync_days import FRAME, MON, ORDERS, PROGRESS, ROUTINGS, TUE, WED, synced, times


def minutes_ahead(plant):
    """Of each operation that has not begun."""
    plan, now = plant.schedule(), plant.status().time
    operations = zip(plan.instance._operations, plan.starts, strict=True)
    return {
        one.name.removeprefix("A/Frame/"): one.shortest_duration
        for one, start in operations
        if start >= now
    }


def test_a_remake_is_not_among_the_steps_that_the_export_has_as_done(opened, export):
    plant, now = opened(), "2027-03-02 11:00"
    plant.progress("A/Frame/30", 4, scrap=3, at=now)
    remake = {"10 (extra 1)": 72, "20 (extra 1)": 144, "30 (extra 1)": 36}
    done = PROGRESS + "A,10,10,done\nA,20,10,done\n"
    for last in ("A,30,4,running\n", "A,30,6,running\n", "A,30,7,done\n"):
        synced(plant, export(progress=done + last), now)
        assert minutes_ahead(plant) == remake
    synced(plant, export(progress=done + "A,30,7,done\n"), "2027-03-04 06:00")
    assert plant.status().orders == ()


def test_the_planners_quantity_outlasts_progress(opened, export):
    plant = opened()
    plant.change("A", quantity=15, at=MON)
    assert synced(plant, export(), MON) == set()
    synced(plant, export(TUE, progress=PROGRESS + "A,10,10,done\n"), TUE)
    assert minutes_ahead(plant) == {"10": 120, "20": 720, "30": 180}
    fifteen = ORDERS + "A,Frame,15,2027-03-10\n"
    synced(plant, export(WED, orders=fifteen, progress=PROGRESS + "A,10,15,done\n"), WED)
    assert minutes_ahead(plant) == {"20": 720, "30": 180}


def test_split_lots_take_a_new_quantity_and_a_new_routing(opened, export):
    plant = opened()
    plant.split("A", at=MON)
    routings = ROUTINGS + FRAME.replace("Weld,48", "Weld,30") + "Frame,25,Cut,1,\n"
    synced(plant, export(orders=ORDERS + "A,Frame,12,2027-03-10\n", routings=routings), MON)
    assert minutes_ahead(plant) == {
        "10": 120,
        "20": 150,
        "30": 60,
        "25": 12,
        "10 (lot 2)": 168,
        "20 (lot 2)": 210,
        "30 (lot 2)": 84,
    }
    after = {one.name: one.after for one in plant.schedule().instance._operations}
    assert after["A/Frame/25"] == ("A/Frame/20", "A/Frame/20 (lot 2)")
    assert "A/Frame/25" in after["A/Frame/30 (lot 2)"]


def test_pieces_done_fill_one_lot_after_another(opened, export):
    plant = opened()
    plant.split("A", at=MON)
    synced(plant, export(progress=PROGRESS + "A,10,7,running\n"), MON)
    plan = times(plant)
    assert "A/Frame/10" not in plan
    assert plan["A/Frame/10 (lot 2)"] == "Mon 06:00 Mon 07:12"


def test_an_order_that_is_to_fall_short_stays_short(opened, export):
    plant, now = opened(), "2027-03-01 10:00"
    plant.progress("A/Frame/10", 7, scrap=3, remake=False, at=now)
    synced(plant, export(progress=PROGRESS + "A,10,10,done\n"), now)
    assert minutes_ahead(plant) == {"20": 336, "30": 84}


def test_a_larger_quantity_does_not_give_a_lot_its_scrap_back(opened, export):
    plant, now = opened(), "2027-03-01 10:00"
    plant.progress("A/Frame/10", 9, scrap=1, at=now)
    orders = ORDERS + "A,Frame,12,2027-03-10\n"
    synced(plant, export(orders=orders, progress=PROGRESS + "A,10,9,open\n"), now)
    assert minutes_ahead(plant) == {
        "20": 432,
        "30": 108,
        "10 (extra 1)": 72,
        "20 (extra 1)": 144,
        "30 (extra 1)": 36,
    }


def test_the_floors_count_stays_and_a_lot_that_still_runs_goes_on(opened, export):
    plant = opened()
    plant.progress("A/Frame/10", 5, at="2027-03-01 08:00")
    folder = export(progress=PROGRESS + "A,10,5,running\n")
    assert synced(plant, folder, "2027-03-01 08:00") == set()
    synced(plant, folder, TUE)
    assert times(plant)["A/Frame/10"] == "Mon 06:00 Tue 08:00"
    assert "7 good of 10" in plant.progress("A/Frame/10", 2, at="2027-03-02 07:00").description
