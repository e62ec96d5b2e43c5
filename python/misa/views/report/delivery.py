"""TEMPORARY: until early.py no longer needs it."""

from misa.views.report.last_delivery import last_delivery as last_delivery
