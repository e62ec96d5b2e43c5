"""The report as one HTML file that holds its own data, styles and scripts."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from misa.checker import check
from misa.model.frame import Frame
from misa.model.result import Result
from misa.model.schedule import Schedule
from misa.model.wording import counted, duration_text, moment_text
from misa.views.report.explanation import explain
from misa.views.report.headline import headline, lateness_by_name
from misa.views.report.inlining import inlined
from misa.views.report.page_data import page_data
from misa.views.report.resource_labels import plant_text
from misa.views.report.utilisation import loads, span

WEB = Path(__file__).parents[2] / "web"
STYLES = ("chart/base.css", "chart/chart.css", "report/report.css")
# With more shops than this a matrix is too wide, and the busiest routes are listed instead.
MATRIX_SHOPS = 10
LIST_LENGTH = 20


def page(schedule: Schedule, result: Result | None, frames: Sequence[Frame]) -> str:
    instance = schedule.instance
    explanation = explain(instance, schedule)
    rows = loads(schedule, explanation._chains.queues)
    environment = Environment(
        loader=FileSystemLoader(WEB),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters["duration"] = partial(duration_text, instance.clock)
    environment.filters["moment"] = partial(moment_text, instance.clock)
    environment.filters["count"] = counted
    return environment.get_template("report/page.html").render(
        instance=instance,
        operations=len(schedule),
        plant=plant_text(instance),
        span=span(schedule),
        tiles=headline(schedule, explanation, result, rows),
        loads=rows,
        lateness=lateness_by_name(explanation),
        traffic=schedule._traffic(),
        as_matrix=len(instance.shops) <= MATRIX_SHOPS,
        list_length=LIST_LENGTH,
        summary=str(explanation).splitlines(),
        # A result was checked when it was made, and a recorded past may break the rules.
        violations=[] if result or frames else check(instance, schedule),
        data=page_data(schedule, explanation, rows, frames),
        style="\n".join((WEB / name).read_text("utf-8") for name in STYLES),
        script=inlined(WEB / "report/main.js"),
    )
