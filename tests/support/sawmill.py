"""A small plant with dates, as the files that are sent to a server."""

import misa
from misa.store.file import transaction
from misa.store.tokens import Tokens
from tests.support.floors import create

# 2 March 2099 is a Monday, and so far ahead that the computer's clock does not move the plant.
MONDAY = "2099-03-02"
TABLES = {
    "machines": "machine\nSaw\nMill\n",
    "orders": f"order,item,quantity,due\nA,P,2,{MONDAY} 12:00\nB,P,2,{MONDAY} 14:00\n",
    "routings": "item,step,machine,time per piece\nP,10,Saw,1\nP,20,Mill,1\n",
    "settings": f"start,{MONDAY} 08:00\nspread,0\n",
}


def export(**changes):
    """A is sawn from 8 to 10 and milled until 12, and B two hours later: both just on time."""
    return {f"{name}.csv": text for name, text in (TABLES | changes).items()}


def sawmill(folder):
    (tables := folder / "tables").mkdir()
    for name, text in export().items():
        (tables / name).write_text(text)
    create(folder, misa.read(tables), respond_iterations=200)
    return folder / "plant.db"


def token(path, role):
    with transaction(path, write=True) as connection:
        return Tokens(connection).issue(role, "")
