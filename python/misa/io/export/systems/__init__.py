"""The exports of particular ERP systems, turned into plain tables."""
