import pytest

from tests.support.tables import SHOP, plant

SETTINGS = "start,2027-03-01"


@pytest.mark.parametrize("end", ["23:59", "23:59:59", "11:59 PM"])
def test_a_shift_to_the_last_minute_of_a_day_lasts_until_midnight(tmp_path, end):
    typed, whole = (
        plant(tmp_path, SHOP, settings=SETTINGS, shifts=f"days,from,to\nMon-Tue,00:00,{to}")
        for to in (end, "24:00")
    )
    assert typed == whole


def test_a_stop_to_the_last_minute_of_a_day_lasts_until_midnight(tmp_path):
    downtime = "machine,date,from,to\nSaw,2027-03-01,12:00,23:59"
    instance = plant(tmp_path, SHOP, settings=SETTINGS, downtime=downtime)
    ((_, end),) = instance.machines[0].calendar.downtime
    assert str(instance.clock.date(end)) == "2027-03-02 00:00:00"
