"""A plant with one shift, whose lathe has more work than its orders have time."""

import misa
from tests.support.floors import create
from tests.support.sawmill import MONDAY

TABLES = {
    "machines": "machine\nLathe\n",
    "shifts": "days,from,to\nMon-Fri,06:00,14:00\n",
    "routings": "item,step,machine,time per piece\nP,10,Lathe,1\n",
    # Each takes a day, so they are done on Monday, Tuesday and Wednesday at 14:00.
    "orders": f"order,item,quantity,due\nA,P,8,{MONDAY}\nB,P,8,{MONDAY}\nC,P,8,2099-03-03\n",
    "settings": f"start,{MONDAY} 06:00\nspread,0\n",
}
EVENINGS = {"type": "shift", "names": "Lathe", "until": "2099-03-03", "hours": "14:00-22:00"}
SECOND_LATHE = {"type": "machine", "name": "Lathe 2", "like": "Lathe"}
ENQUIRY = {"type": "add", "item": "P", "quantity": 16, "due": "2099-03-03"}


def evening_shop(folder):
    (tables := folder / "tables").mkdir()
    for name, text in TABLES.items():
        (tables / f"{name}.csv").write_text(text)
    return create(folder, misa.read(tables), respond_iterations=300)
