"""The formats other than tables: JSON instances, text formats and schedule files."""
