"""The further columns that a map with a `system` may name. An export may lack any of them."""

from collections.abc import Mapping

SYSTEM_FIELDS: Mapping[str, tuple[str, ...]] = {
    "orders": ("bill", "quantity uom", "origin", "production plan", "sub-assembly"),
    "bom": (
        *("bill", "variant", "bill type", "bill uom", "active", "default", "document status"),
        *("rank", "days to make", "subcontractor", "dependencies", "phantom bill"),
        *("line uom", "stock quantity", "line bill", "line variants", "line operation"),
        "not exploded",
    ),
    "routings": (
        *("centre setup", "centre cleanup", "centre efficiency", "centre capacity"),
        *("blocked by", "operation variants"),
        *("fixed time", "pieces at once", "sequence id", "subcontracted"),
    ),
    "machines": (
        *("centre setup", "centre cleanup", "centre efficiency", "centre capacity"),
        *("alternatives", "calendar", "opens", "closes", "hours enabled"),
        *("product", "product capacity", "product setup", "product cleanup"),
    ),
}
