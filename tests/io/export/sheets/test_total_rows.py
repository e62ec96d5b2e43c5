import pytest

from misa import read
from tests.support.tables import plant
from tests.support.titles import minutes

PLANT = {
    "settings": "start,2027-03-01",
    "machines": "machine\nSaw\nMill",
    "orders": "order,item,quantity\nA,P,20\nB,P,10",
    "routings": "item,step,machine,time per piece (min)\nP,10,Saw,6\nP,20,Mill,3",
}


@pytest.mark.parametrize(
    ("table", "text"),
    [
        *(
            ("orders", f"{PLANT['orders']}\n{row}")
            for row in ("Total,,30", "Summe:,,30", ",合计,30", "Grand Total,,", ",,30")
        ),
        ("orders", "order,item,quantity\nA,P,20\nA Total,,20\nB,P,10\nB,Subtotal,10\n,,30"),
        ("routings", f"{PLANT['routings']}\nP Total,,,9\nGesamtergebnis,,,9"),
        ("machines", "machine,Hourly rate\nSaw,50\nMill,70\nTotal,120"),
        ("stock", "item,quantity\nP,0\nTotal,0"),
    ],
)
def test_a_total_is_left_out_with_a_note(tmp_path, caplog, table, text):
    instance = plant(tmp_path, PLANT, **{table: text})
    assert minutes(instance) == [120, 60, 60, 30]
    assert len(instance.plant.machines) == 2
    assert "taken for a total" in caplog.text


def test_subtotals_among_steps_that_are_filled_down(tmp_path):
    path = tmp_path / "steps.csv"
    path.write_text("order,machine,hours\nA,Saw,1\n,Mill,2\n,,3\nB,Saw,3\nB,Total,3\nTotal,,6")
    assert minutes(
        read(path, map={"fill_down": {"steps": ["order"]}, "settings": {"start": "2027-03-01"}})
    ) == [60, 120, 180]


def test_a_whole_row_is_no_total_whatever_it_is_called(tmp_path):
    instance = plant(
        tmp_path,
        PLANT,
        orders="order,item,quantity\nA,Total Seal,20\nTotal,Total Seal,20\n,Total Seal,40",
        routings="item,machine,time per piece (min)\nTotal Seal,Saw,1",
    )
    assert minutes(instance) == [20, 20, 40]
