"""The report as one HTML file that holds its own data, styles and scripts."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from misa.checker import check
from misa.model.forecast import Forecast
from misa.model.frame import Frame
from misa.model.result import Result
from misa.model.risk import worth_showing
from misa.model.schedule import Schedule
from misa.model.withheld_orders import by_due_date, cause_text
from misa.model.wording import counted, due_text, length_text, moment_text
from misa.views.report.explanation import explain
from misa.views.report.headline import headline, lateness_by_name
from misa.views.report.missed_words import missed_texts
from misa.views.report.page_data import page_data
from misa.views.report.plan_forecast import forecast_to_show
from misa.views.report.resource_labels import plant_text
from misa.views.report.utilisation import loads, span

WEB = Path(__file__).parents[2] / "web"
STYLES = ("chart/base.css", "chart/chart.css", "report/report.css")
# With more shops than this a matrix is too wide, and the busiest routes are listed instead.
MATRIX_SHOPS = 10
LIST_LENGTH = 20

_IMPORT = re.compile(r'^import \{[^}]*\} from "([^"]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)
_TYPES = re.compile(r"^ */\*\*(?:(?!\*/).)*\*/\n", re.MULTILINE | re.DOTALL)


def page(
    schedule: Schedule,
    result: Result | None,
    frames: Sequence[Frame],
    forecast: Forecast | None = None,
) -> str:
    instance = schedule.instance
    # A result was checked when it was made, and a recorded past may break the rules.
    violations = [] if result or frames else check(instance, schedule)
    if forecast is not None:
        forecast = worth_showing(schedule, forecast)
    elif not violations or schedule._now is not None:
        forecast = forecast_to_show(schedule)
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
    environment.filters["duration"] = partial(length_text, instance.clock)
    environment.filters["moment"] = partial(moment_text, instance.clock)
    environment.filters["due"] = partial(due_text, instance.clock)
    environment.filters["count"] = counted
    environment.filters["cause"] = cause_text
    return environment.get_template("report/page.html").render(
        instance=instance,
        operations=len(schedule),
        plant=plant_text(instance),
        span=span(schedule),
        tiles=headline(schedule, explanation, result, rows, forecast),
        withheld=by_due_date(instance.withheld),
        loads=rows,
        lateness=lateness_by_name(explanation),
        traffic=schedule._traffic(),
        as_matrix=len(instance.shops) <= MATRIX_SHOPS,
        list_length=LIST_LENGTH,
        summary=str(explanation).splitlines(),
        violations=violations,
        missed=missed_texts(schedule),
        data=page_data(schedule, explanation, rows, frames, forecast),
        style="\n".join((WEB / name).read_text("utf-8") for name in STYLES),
        script=_inlined(WEB / "report/main.js"),
    )


def _inlined(entry: Path) -> str:
    """The modules as one script, since a single file cannot import. Each follows its imports.

    They then share one scope, so their top-level names must differ and no import may rename.
    """
    texts: dict[Path, str] = {}

    def take(module: Path) -> None:
        if module not in texts:
            text = module.read_text("utf-8")
            for address in _IMPORT.findall(text):
                take((module.parent / address).resolve())
            texts[module] = _TYPES.sub("", _EXPORT.sub("", _IMPORT.sub("", text)))

    take(entry.resolve())
    return "\n".join(texts.values())
