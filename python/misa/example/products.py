"""What the example plant makes, and its orders."""

from datetime import datetime

from misa.io.tables.sheet import Cell


def _morning(day: int) -> datetime:
    return datetime(2027, 3, day, 6)


def _afternoon(day: int) -> datetime:
    """When the lorries leave."""
    return datetime(2027, 3, day, 16)


_ROUTING_TITLES = (
    *("item", "step", "machine", "time per batch", "time per piece", "setup family", "work"),
    *("operator", "tool", "vendor", "lead time", "wait after", "transfer quantity"),
    *("at a break", "load size", "load per piece", "after"),
)


def _step(*cells: Cell, **rules: Cell) -> tuple[Cell, ...]:
    """A row of the routings. The columns that no step fills are there for the reader's own."""
    return *cells, *(
        rules.get(title.replace(" ", "_"), "") for title in _ROUTING_TITLES[len(cells) :]
    )


TABLES: dict[str, list[tuple[Cell, ...]]] = {
    "orders": [
        ("order", "item", "quantity", "arrival", "due", "weight", "output shop"),
        ("SO-101", "Power transformer", 1, _morning(1), _afternoon(9), 3, "North works"),
        ("SO-102", "Pole transformer", 6, _morning(1), _afternoon(4), 1, ""),
        ("SO-103", "Generator", 1, _morning(1), _afternoon(5), 2, "South works"),
        ("SO-104", "Switchgear", 4, _morning(1), _afternoon(4), 1, ""),
        ("SO-105", "Pole transformer", 4, _morning(1), _afternoon(5), 1, "South works"),
        ("SO-106", "Generator", 2, _morning(2), _afternoon(10), 2, ""),
        ("SO-107", "Switchgear", 6, _morning(2), _afternoon(8), 1, "North works"),
        ("SO-108", "Power transformer", 1, _morning(2), _afternoon(10), 2, ""),
        ("SO-109", "Pole transformer", 8, _morning(3), _afternoon(9), 1, ""),
        ("SO-110", "Switchgear", 3, _morning(3), _afternoon(8), 2, "South works"),
        ("SO-111", "Generator", 1, _morning(3), _afternoon(10), 1, "North works"),
        ("SO-112", "Power transformer", 1, _morning(4), _afternoon(11), 3, "South works"),
        ("SO-113", "Pole transformer", 5, _morning(4), _afternoon(10), 1, ""),
        ("SO-114", "Switchgear", 5, _morning(4), _afternoon(11), 1, ""),
        ("SO-115", "Generator", 1, _morning(5), _afternoon(12), 2, ""),
        ("SO-116", "Pole transformer", 3, _morning(5), _afternoon(12), 1, "North works"),
        ("SO-117", "Power transformer", 1, _morning(8), _afternoon(16), 2, ""),
        ("SO-118", "Switchgear", 4, _morning(8), _afternoon(12), 1, ""),
        ("SO-119", "Generator", 1, _morning(8), _afternoon(15), 1, "South works"),
        ("SO-120", "Pole transformer", 6, _morning(9), _afternoon(12), 1, ""),
        ("SO-121", "Switchgear", 2, _morning(9), _afternoon(12), 2, "North works"),
    ],
    "bom": [
        ("parent", "component", "quantity", "step", "bought", "lead time"),
        ("Power transformer", "Active part", 1, 10, "", ""),
        ("Power transformer", "Tank", 1, 10, "", ""),
        ("Power transformer", "Radiator", 4, 20, "", ""),
        ("Power transformer", "Bushing", 6, 20, "yes", "4 days"),
        ("Active part", "Core", 1, 10, "", ""),
        ("Active part", "HV coil", 3, 10, "", ""),
        ("Active part", "LV coil", 3, 10, "", ""),
        ("Active part", "Tap changer", 1, 20, "yes", "3 days"),
        ("Pole transformer", "Wound core", 1, 10, "", ""),
        ("Pole transformer", "Coil set", 1, 10, "", ""),
        ("Pole transformer", "Can", 1, 30, "", ""),
        ("Pole transformer", "Insulating oil", 60, 30, "yes", ""),
        ("Generator", "Stator", 1, 10, "", ""),
        ("Generator", "Rotor", 1, 10, "", ""),
        ("Generator", "End shield", 2, 10, "", ""),
        ("Generator", "Bearing", 2, 10, "yes", "2 days"),
        ("Stator", "Frame", 1, 10, "", ""),
        ("Stator", "Lamination pack", 1, 10, "", ""),
        ("Rotor", "Shaft", 1, 10, "", ""),
        ("Rotor", "Lamination pack", 1, 10, "", ""),
        ("Switchgear", "Cabinet", 1, 10, "", ""),
        ("Switchgear", "Busbar", 3, 10, "", ""),
        ("Switchgear", "Circuit breaker", 1, 20, "yes", "2 days"),
    ],
    "routings": [
        _ROUTING_TITLES,
        _step("Power transformer", 10, "Assembly", 1, 5, "", "Lower into the tank"),
        _step("Power transformer", 20, "Assembly", 0.5, 4, "", "Fit out and fill"),
        _step(
            "Power transformer", 30, "Testing", 1, 5, "", "Impulse and heat run", operator="testing"
        ),
        _step("Active part", 10, "Assembly", 1, 6, "", "Land the coils"),
        _step("Active part", 20, "Assembly", 0.5, 3, "", "Connect the leads"),
        _step("Active part", 30, "Drying", 14, 0, "Vacuum", "Dry under vacuum", load_per_piece=16),
        _step("Core", 10, "Core cutting", 1, 5, "", "Cut the sheets"),
        _step("Core", 20, "Assembly", 0.5, 4, "", "Stack and clamp"),
        _step("HV coil", 10, "Winding", 0.5, 3, "Wire", "Wind"),
        _step("HV coil", 20, "Drying", 10, 0, "Dry", "Press and dry", load_per_piece=2),
        _step("LV coil", 10, "Winding", 0.5, 2, "Foil", "Wind"),
        _step("LV coil", 20, "Drying", 10, 0, "Dry", "Press and dry", load_per_piece=2),
        _step("Tank", 10, "Laser", 0.5, 2.5, "", "Cut the plates"),
        _step("Tank", 20, "Press brake", 0.5, 2, "", "Bend"),
        _step("Tank", 30, "Welding", 1, 9, "", "Weld", operator="tank welding"),
        _step("Tank", 40, "Painting", 0.5, 3, "Grey", "Paint"),
        _step("Radiator", 10, "Laser", 0.25, 0.25, "", "Cut the fins"),
        _step("Radiator", 20, "Welding", 0.5, 1, "", "Weld", operator="welding"),
        _step("Radiator", 30, "Painting", 0.5, "20 min", "Grey", "Paint"),
        _step("Pole transformer", 10, "Assembly", 0.5, 0.75, "", "Join core and coils"),
        _step("Pole transformer", 20, "Drying", 10, 0, "Dry", "Dry"),
        _step("Pole transformer", 30, "Assembly", 0.5, 0.5, "", "Can and fill"),
        _step("Pole transformer", 40, "Testing", 0.5, 0.5, "", "Routine test", operator="testing"),
        _step("Wound core", 10, "Core cutting", 0.5, 0.75, "", "Cut and form"),
        _step("Wound core", 20, "Oven 1", 10, 0, "Anneal", "Anneal"),
        _step("Coil set", 10, "Winding", 0.5, 0.75, "Foil", "Wind the low side"),
        _step("Coil set", 20, "Winding", 0.5, 1, "Wire", "Wind the high side"),
        _step("Can", 10, "Laser", 0.25, 0.25, "", "Cut"),
        _step("Can", 20, "Press brake", 0.5, 0.25, "", "Roll"),
        _step("Can", 30, "Welding", 0.5, 0.75, "", "Weld", operator="welding"),
        _step("Can", 40, "Painting", 0.5, 0.25, "Green", "Paint"),
        _step("Generator", 10, "Assembly", 1, 5, "", "Thread the rotor", tool="Rotor cradle"),
        _step("Generator", 20, "Testing", 1, 4, "", "Load test", operator="testing"),
        _step("Stator", 10, "Assembly", 0.5, 2.5, "", "Press in the pack"),
        _step("Stator", 20, "Winding", 1, 7, "Bar", "Lay the bars"),
        _step("Stator", 30, "Drying", 9, 0, "Cure", "Cure the resin", load_per_piece=8),
        _step("Frame", 10, "Laser", 0.5, 1.5, "", "Cut"),
        _step("Frame", 20, "Welding", 1, 5, "", "Weld", operator="welding"),
        _step("Frame", 30, "Mill 1", 1, 3, "", "Bore"),
        _step("Frame", 30, "Mill 2", 1, 4.5, "", "Bore, on the older mill"),
        _step("Frame", 40, "Painting", 0.5, 1.5, "Green", "Paint"),
        _step("Lamination pack", 10, "Core cutting", 0.5, 2.5, "", "Punch and stack"),
        _step("Rotor", 10, "Assembly", 0.5, 2, "", "Shrink on the pack", tool="Rotor cradle"),
        _step("Rotor", 20, "Winding", 0.5, 5, "Wire", "Wind the poles"),
        _step("Rotor", 30, "Lathe", 1, 2, "", "Skim and balance"),
        _step("Shaft", 10, "Lathe", 1, 4, "", "Turn"),
        _step("Shaft", 20, "Milling", 0.5, 1.5, "", "Mill the keyways"),
        _step("Shaft", 30, "Lathe", 0.5, 1.5, "", "Finish the journals"),
        _step("End shield", 10, "Lathe", 0.5, 1.25, "", "Turn"),
        _step("End shield", 20, "Milling", 0.5, 0.75, "", "Drill"),
        _step("Switchgear", 10, "Assembly", 0.5, 1, "", "Mount the busbars"),
        _step("Switchgear", 20, "Assembly", 0.5, 1.25, "", "Fit and wire"),
        _step("Switchgear", 30, "Testing", 0.5, 0.75, "", "Dielectric test", operator="testing"),
        _step("Cabinet", 10, "Laser", 0.25, 0.5, "", "Cut"),
        _step("Cabinet", 20, "Press brake", 0.5, 0.5, "", "Bend"),
        _step("Cabinet", 30, "Welding", 0.5, 0.75, "", "Weld", operator="welding"),
        _step("Cabinet", 40, "Painting", 0.5, 0.5, "Grey", "Paint"),
        _step("Busbar", 10, "Milling", 0.5, "12 min", "", "Cut and drill"),
        _step("Busbar", 20, "Press brake", 0.25, "6 min", "", "Bend"),
        _step("Busbar", 30, "", "", "", "", "Silver-plate", vendor="Plater", lead_time="1 day"),
    ],
}
