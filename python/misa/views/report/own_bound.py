"""TEMPORARY: until tests/model/test_carried.py imports finish_bounds."""

from misa.views.report.finish_bounds import finish_bounds

own_bounds = finish_bounds
