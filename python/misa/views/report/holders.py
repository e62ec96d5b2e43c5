"""TEMPORARY: until cli/summary.py and early.py import from elsewhere."""

from misa.model.master_data import Machine, MasterData, Resource
from misa.model.schedule import Schedule
from misa.views.report.resource_labels import plant_text as plant_text


def holders(plant: MasterData) -> tuple[Machine | Resource, ...]:
    return plant.all_resources


def crew_of(schedule: Schedule, operation: int) -> tuple[int, ...]:
    return schedule._held(operation)[1:]
