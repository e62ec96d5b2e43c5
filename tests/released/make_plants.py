"""Made the plant files of version 2 in this folder, and recorded what release 8e16809 answers.

It runs with that release only: `python -m tests.released.make_plants`.
"""

import json
import shutil
import tempfile
from pathlib import Path

from misa.live.load import present_load

import misa
from misa.cli.main import main
from tests.support import old_plants
from tests.support.released import RELEASED

TABLES = {
    "settings": "setting,value\nstart,2027-03-01\ntime zone,Europe/Berlin\nformat version,2",
    "machines": "machine,shop,work centre,starting family\nSaw,Hall,Cutting,steel\n"
    "Mill 1,Hall,Milling,\nMill 2,Hall,Milling;Cutting,\nBench,Annex,,",
    "transport": "from,to,time\nHall,Annex,0.5",
    "shifts": "machine,days,from,to\n,Mon-Fri,06:00,14:00\nSaw,2027-03-06,06:00,10:00",
    "operators": "operator,skills\nAda,milling\nBo,milling;fitting",
    "tools": "tool,count\nJig,2",
    "setups": "machine,from,to,time\n,any,any,0.5\nMilling,any,brass,1\nSaw,steel,alu,0.25",
    "bom": "parent,component,quantity,step\nPump,Shaft,2,10",
    "routings": "item,step,machine,time per batch,time per piece,setup family,operator,tool,vendor,"
    "lead time,wait after,transfer quantity,at a break,load size,drawing\n"
    "Shaft,10,Saw,0.25,0.1,steel,,,,,,4,,,D-1\n"
    "Shaft,20,Mill 1,0.5,0.1,steel,milling,Jig,,,1,,,,D-2\n"
    "Shaft,20,Mill 2,0.25,0.2,steel,milling,,,,,,,,D-2\n"
    "Pump,10,Bench,0.5,0.25,,fitting,,,,,,never,,\n"
    "Lid,10,Saw,0.5,0.1,alu,,,,,,,runs on,5,D-3\n"
    "Lid,20,,,,,,,Coater,8,,,,,\n"
    "Lid,30,Milling,0.25,0.1,alu,,,,,,,,,\n"
    "Ring,10,Cutting,0.25,0.2,brass,,,,,,,,,",
    "orders": "Auftrag,item,quantity,due,weight,customer\nA,Pump,4,2027-03-02 12:00,2.5,Acme\n"
    "B,Lid,12,2027-03-03 12:00,,Börse\nC,Ring,6,2027-03-02 09:00,,\n"
    "D,Pump,6,2027-03-04 12:00,,Dorn\nE,Lid,8,2027-03-09 12:00,,",
}
MAP = """[columns.orders]
order = "Auftrag"

[carry]
orders = ["customer"]
routings = ["drawing"]
"""


def written(folder, tables):
    folder.mkdir(exist_ok=True)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text + "\n", encoding="utf-8")
    return folder


def make_rich(path, scratch):
    (scratch / "map.toml").write_text(MAP)
    tables, day = dict(TABLES), "2027-03-01 "

    def export():
        return written(scratch / "export", tables)

    source = misa.read(export(), map=scratch / "map.toml")
    plant = misa.Plant.create(path, source, at=0, respond_iterations=300, threads=1)
    plant.start("A/Shaft/10", at=day + "06:00", id="report 1")
    plant.progress("A/Shaft/10", 4, scrap=1, at=day + "06:40", id="report 2")
    at = {"at": day + "07:00"}
    plant.down("Bo", since=day + "10:00", until=day + "12:00", **at)
    plant.shift(["Bench", "Bo"], since=day + "14:00", until=day + "18:00", **at)
    plant.split("D/Pump/10", pieces=2, **at)
    plant.hold("E", **at)
    plant.change("C", due="2027-03-03 09:00", weight=3, **at)
    plant.pin("B/Lid/30", machine="Mill 1", start="2027-03-03 08:00", **at)
    plant.cancel("D", id="a mistake", **at)
    plant.undo()
    tables["machines"] += "\nMill 3,Hall,Milling,"
    tables["operators"] += "\nCy,milling"
    tables["shifts"] = tables["shifts"].replace("machine,", "operator,machine,")
    tables["shifts"] = tables["shifts"].replace("\n", "\n,") + "\nAda,,2027-03-06,06:00,12:00"
    tables["orders"] += "\nF,Ring,9,2027-03-05 12:00,,Fink"
    plant.sync(export(), at=day + "07:30")
    plant.finish("A/Shaft/10", at=day + "07:45")
    at = {"at": day + "08:00"}
    plant.down("Ada", since="2027-03-02 06:00", until="2027-03-02 09:00", **at)
    late = {**tables, "orders": "Auftrag,item,quantity,due,customer\nG,Cap,5,2027-03-08 12:00,Gurt"}
    late["routings"] += "\nCap,10,Saw,0.5,0.1,zinc,,,,,,,,,D-9"
    plant.add(misa.read(written(scratch / "late", late), map=scratch / "map.toml"), **at)
    plant.shift("Saw", since=day + "14:00", until=day + "16:00", **at)
    plant.undo()
    tables["machines"] = tables["machines"].replace("Mill 2,Hall,Milling;Cutting,\n", "")
    tables["routings"] = late["routings"].replace("Shaft,20,Mill 2", "Shaft,20,Mill 3")
    tables["orders"] += "\nG,Cap,5,2027-03-08 12:00,,Gurt"
    tables["setups"] = tables["setups"].replace("brass,1", "brass,0.75")
    plant.sync(export(), at=day + "09:00", force=True)
    at = {"at": day + "09:30"}
    plant.change("F", quantity=11, **at)
    plant.down("Jig #2", **at)
    plant.replan(seed=7, **at)
    plant.dispatch(**at)
    for role in ("planner", "viewer"):
        main(["plant", "token", str(path), "--role", role, "--name", f"a {role}"])
    main(["plant", "revoke", str(path), "2"])
    written(RELEASED / "plant-version-2-export", tables)


def make_upgraded(path):
    plant = misa.Plant(shutil.copy(RELEASED / "plant-version-1.db", path))
    plant.up("M1", at=7, id="report 2")
    plant.change("B", due=9, at=8)
    plant.undo(event=6)
    plant.hold("C", at=6)
    plant.down("M0", until=9, at=6)


def record(path, scratch, **further):
    undos = old_plants.after_undos(path, scratch)
    found = {"answers": old_plants.answers(path, present_load), "undos": undos, **further}
    text = json.dumps(found, ensure_ascii=False, separators=(",", ":"))
    path.with_suffix(".json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        rich, upgraded = RELEASED / "plant-version-2.db", RELEASED / "plant-version-1-then-2.db"
        rich.unlink(missing_ok=True)
        make_rich(rich, scratch := Path(name))
        make_upgraded(upgraded)
        times = old_plants.times_after_new_quantity(rich, scratch, "D")
        export, plant = RELEASED / "plant-version-2-export", misa.Plant(rich)
        changes = plant.sync(export, at=plant.status().time, dry_run=True).changes
        record(rich, scratch, times=times, changes=changes)
        record(upgraded, scratch)
        record(RELEASED / "plant-version-1.db", scratch)
