"""The example's four shops, with their machines, operators, tools, shifts and setups."""

from datetime import datetime

from misa.io.export.titles import VERSION
from misa.io.tables.sheet import Cell

TABLES: dict[str, list[tuple[Cell, ...]]] = {
    "machines": [
        ("machine", "shop", "work centre", "shift pattern", "starting family"),
        ("Laser", "Fabrication", "Cutting", "Two shifts", ""),
        ("Press brake", "Fabrication", "Bending", "Day", ""),
        ("Weld bay 1", "Fabrication", "Welding", "Two shifts", ""),
        ("Weld bay 2", "Fabrication", "Welding", "Day", ""),
        ("Paint booth 1", "Fabrication", "Painting", "Day", "Grey"),
        ("Lathe", "Machining", "Turning", "Two shifts", ""),
        ("Mill 1", "Machining", "Milling", "Two shifts", ""),
        ("Mill 2", "Machining", "Milling", "Day", ""),
        ("Core line", "Machining", "Core cutting", "Two shifts", ""),
        ("Weld bay 3", "Machining", "Welding", "Day", ""),
        ("Winder 1", "North works", "Winding", "Two shifts", "Foil"),
        ("Oven 1", "North works", "Drying", "Three shifts", ""),
        ("Assembly bay 1", "North works", "Assembly", "Two shifts", ""),
        ("Test field 1", "North works", "Testing", "Day", ""),
        ("Winder 2", "South works", "Winding", "Day", "Wire"),
        ("Oven 2", "South works", "Drying", "Three shifts", ""),
        ("Paint booth 2", "South works", "Painting", "Day", "Green"),
        ("Assembly bay 2", "South works", "Assembly", "Two shifts", ""),
        ("Assembly bay 3", "South works", "Assembly", "Day", ""),
        ("Test field 2", "South works", "Testing", "Two shifts", ""),
    ],
    "operators": [
        ("operator", "skills", "shift pattern", "count"),
        ("Day welder", "welding", "Day", 1),
        ("Shift welder", "welding; tank welding", "Two shifts", 1),
        ("Tester", "testing", "Two shifts", 2),
    ],
    "tools": [
        ("tool", "count"),
        ("Rotor cradle", 1),
    ],
    "transport": [
        ("from", "to", "time"),
        ("Fabrication", "Machining", "45 min"),
        ("Fabrication", "North works", "2 h"),
        ("Fabrication", "South works", "4 h"),
        ("Machining", "North works", "90 min"),
        ("Machining", "South works", "4 h"),
        ("North works", "South works", "5 h"),
        ("South works", "North works", "6 h"),
    ],
    "shifts": [
        ("shift pattern", "days", "from", "to"),
        ("Day", "Mon-Fri", "07:00", "12:00"),
        ("Day", "Mon-Fri", "12:30", "15:30"),
        ("Two shifts", "Mon-Fri", "06:00", "14:00"),
        ("Two shifts", "Mon-Fri", "14:00", "22:00"),
        ("Three shifts", "Mon-Fri", "06:00", "22:00"),
        ("Three shifts", "Mon-Fri", "22:00", "06:00"),
    ],
    "downtime": [
        ("applies to", "from", "to", "reason"),
        ("Laser", datetime(2027, 3, 4, 6), datetime(2027, 3, 4, 12), "New optics"),
        ("Oven 1", datetime(2027, 3, 10, 6), datetime(2027, 3, 10, 22), "Vacuum pump service"),
        ("Day welder", datetime(2027, 3, 9, 7), datetime(2027, 3, 9, 12), "Training"),
        ("all", datetime(2027, 3, 26, 6), datetime(2027, 3, 30, 6), "Easter"),
    ],
    "setups": [
        ("machine", "from", "to", "time"),
        ("Painting", "Grey", "Green", "45 min"),
        ("Painting", "Green", "Grey", "75 min"),
        ("Winding", "Foil", "Wire", "90 min"),
        ("Winding", "Wire", "Foil", "2 h"),
        ("Winding", "any", "Bar", "1 h"),
        ("Winding", "Bar", "any", "1 h"),
    ],
    "settings": [
        ("setting", "value", "meaning"),
        ("start", datetime(2027, 3, 1, 6), "Nothing is planned before this"),
        ("time zone", "Europe/Berlin", "Shifts keep their hours when the clocks change"),
        ("time unit", "hours", "For times without a unit; 90 min and 1:30 work too"),
        ("objective", "tardiness", "Or makespan"),
        ("timing", "early", "Or late, to start work as late as the due dates allow"),
        ("spread", "30%", "How far real times stray from those in the routings; 0 is exact"),
        ("format version", VERSION, ""),
    ],
}
