"""Requests that Schemathesis makes up from the OpenAPI document, valid and not."""

from collections import Counter

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from misa import Plant
from tests.support.sawmill import MONDAY, export, sawmill
from tests.support.serving import planner

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
# Made-up names hardly ever exist, so most are swapped for these to get further than "unknown".
MOMENTS = [f"{MONDAY} 09:30", f"{MONDAY} 13:00", "2099-03-04", 0, 200]
KNOWN = {
    "item": ["P"],
    "operation": ["A/P/10", "A/P/20", "B/P/10", "B/P/20"],
    **dict.fromkeys(("machine", "names"), ("Saw", "Mill")),
    **dict.fromkeys(("order", "name"), ("A", "B")),
    **dict.fromkeys(("at", "since", "until", "start", "due", "material"), MOMENTS),
    **dict.fromkeys(("by", "span", "w1", "w2", "move_cost"), ("90 min", 30)),
    **dict.fromkeys(("quantity", "scrap", "remaining", "pieces"), (1, 3)),
}
# And these are mostly left out.
OBSTACLES = {"based_on", "resources", "operator", "map", "format", "preview", "event"}
OBSTACLES |= {"date_order", "decimal_mark", "time_zone"}
# On these routes, what is named must be new or of another kind, so it is left out.
LEFT_OUT = {
    "/api/items/quote": ("order",),
    "/api/scenarios/compare": ("names",),
    "/api/scenarios/delete": ("change",),
    "/api/scenarios/save": ("changes",),
}
NEW_ORDER = export(orders=f"order,item,quantity,due\nC,P,1,{MONDAY} 09:00\n")
FILES = {
    **dict.fromkeys(("/api/add", "/api/quote", "/api/sync", "/api/scenarios/enquiry"), NEW_ORDER),
    "/api/report": {"floor.csv": f"event,operation,time\nstart,A/P/10,{MONDAY} 08:30"},
}


def make_plausible(case, random, share):
    """Returns the parts of a form with real files, which is to be sent in place of the case."""
    for fields in (case.query, case.body):
        for name in list(fields) if isinstance(fields, dict) else ():
            if name in LEFT_OUT.get(case.path, ()) and random.random() < share:
                del fields[name]
            elif name in KNOWN and random.random() < share:
                fields[name] = random.choice(KNOWN[name])
            elif name in OBSTACLES and random.random() < share:
                del fields[name]
    if case.media_type != "multipart/form-data" or random.random() >= share:
        return None
    return [
        *((k, (None, str(v))) for k, v in case.body.items() if k != "files" and v is not None),
        *(("files", file) for file in FILES.get(case.path, export()).items()),
    ]


def fuzz(api, path, route, mode, examples, first_seed):
    """Counts the statuses. A refusal leaves the plant as it is, and nothing makes it unreadable."""
    document, statuses = api.get("/openapi.json").json(), Counter()
    # Or a bad request would mostly be one without a token.
    for described in document["paths"][route].values():
        del described["security"]
    (operation,) = schemathesis.openapi.from_dict(document)[route].values()
    if mode == GenerationMode.NEGATIVE and not (operation.query or operation.body):
        return statuses

    @seed(first_seed)
    @settings(
        max_examples=examples,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode), st.randoms(use_true_random=True))
    def send(case, random):
        before = api.read("head")["event"]
        share = 0.85 if statuses[200] else 1
        if mode == GenerationMode.POSITIVE and (parts := make_plausible(case, random, share)):
            answer = api.post(route, files=parts)
        else:
            answer = case.call(api.url, headers={"Authorization": api.headers["Authorization"]})
        case.validate_response(answer, checks=CHECKS)
        statuses[answer.status_code] += 1
        if api.read("head")["event"] != before:
            assert answer.status_code == 200, answer.text
            api.read("status")
            if random.random() < 0.25:
                path.write_bytes(opening)

    opening = path.read_bytes()
    send()
    path.write_bytes(opening)
    return statuses


@pytest.fixture(scope="module")
def routes(tmp_path_factory):
    with planner(tmp_path_factory.mktemp("schema") / "none.db") as api:
        return list(api.get("/openapi.json").json()["paths"])


@pytest.mark.parametrize("mode", GenerationMode, ids=lambda mode: mode.value)
def test_no_request_gets_a_500_or_an_answer_that_breaks_the_schema(tmp_path, routes, mode):
    plant = Plant(path := sawmill(tmp_path))
    for name in KNOWN["name"]:
        plant.save_scenario(name, [{"type": "hold", "order": name}])
    with planner(path) as api:
        statuses = {
            route: fuzz(api, path, route, mode, 60 if route == "/api/events" else 6, 1)
            for route in routes
        }
    if mode == GenerationMode.POSITIVE:
        assert [route for route in routes if not statuses[route][200]] == ["/api/plant"]
        assert statuses["/api/plant"][409]
    else:
        assert statuses["/api/events"][422] > 30
