"""The routes that keep, compare and apply scenarios."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from anyio import to_thread
from fastapi import APIRouter, Depends, File, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import Field, TypeAdapter, ValidationError

from misa.live.scenario_changes import ENQUIRY
from misa.live.scenarios import MOST_CHANGES, KeptScenario
from misa.model.errors import InputError, StoreError
from misa.server import answers
from misa.server.comparing import Run
from misa.server.read_routes import NoQuery
from misa.server.refusals import Refusal, as_field, json_response, refusing
from misa.server.requests import Event, Moment, Name, Number, Posted, Strict
from misa.server.served_plant import ServedPlant
from misa.server.upload_routes import Enquiry, _each_field_once
from misa.server.uploads import unpacked
from misa.views import documents
from misa.views.scenarios import MOST_COMPARED, Comparison, chosen

_EVENT: TypeAdapter[Any] = TypeAdapter(Annotated[Event, Field(discriminator="type")])
_Scenarios = answers.model("Scenarios", scenarios=list[KeptScenario])
_Scenario = answers.model("KeptScenario", KeptScenario)
_Run = answers.model(
    "Comparing",
    number=int,
    done=int,
    plans=int,
    comparison=Comparison | None,
    error=str | None,
    **answers.TICK,
)


class Saving(Strict):
    name: Name
    changes: list[dict[str, Any]] = Field(
        [], max_length=MOST_CHANGES, description="A planner's events, as /api/events takes them."
    )
    append: bool = Field(False, description="Add to the changes that it has.")
    at: Moment | None = None


class ScenarioEnquiry(Enquiry):
    name: Name


class Deleting(Strict):
    name: Name
    change: Number | None = Field(None, description="Only this change, counted from 1.")


class Choice(Strict):
    names: list[Name] = Field(
        [], max_length=MOST_COMPARED, description="By default, all that have not been applied."
    )
    at: Moment | None = None


class Applying(Posted):
    name: Name


def scenario_routes(served: ServedPlant) -> APIRouter:
    router = APIRouter(prefix="/scenarios")

    async def edit(make: Callable[[], object]) -> Response:
        """A comparison would no longer be that of the scenarios as they are listed."""

        def work() -> Response:
            answer = json_response(make())
            served.comparer.close()
            return answer

        return await served.trial(work)

    def state(run: Run) -> Response:
        document = {name: value for name, value in vars(run).items() if name != "unwanted"}
        return json_response(documents.dated(served.plant.clock, document))

    @router.get("", response_model=_Scenarios)
    async def scenarios(_: Annotated[NoQuery, Query()]) -> Response:
        """As `misa plant scenario list --json`."""
        kept = await served.trial(served.plant.scenarios)
        return json_response({"scenarios": [one.as_data() for one in kept]})

    @router.post("/save", response_model=_Scenario)
    async def save(saving: Saving) -> Response:
        """Keeps a scenario, which changes no plan. A change that does not fit is refused."""
        for change in saving.changes:
            _check(change)
        with _blaming_a_change():
            return await edit(lambda: served.plant.save_scenario(**dict(saving)).as_data())

    @router.post("/enquiry", response_model=_Scenario, dependencies=[Depends(_each_field_once)])
    async def enquiry(
        form: Annotated[ScenarioEnquiry, File(media_type="multipart/form-data")],
    ) -> Response:
        """Adds the orders of a file to a scenario."""
        plant, terms = served.plant, {"prefix": form.prefix, "skip_known": form.skip_known}

        def make() -> object:
            with unpacked(form.files, form.map) as upload, refusing(form, "files"):
                orders = plant._orders_in(upload.path, form.format, upload.map, form.at).instance
                change = {"type": ENQUIRY, "orders": orders, **terms}
                kept = plant.save_scenario(form.name, [change], append=True, at=form.at)
                return upload.without_folder(kept.as_data())

        return await edit(make)

    @router.post("/delete", response_model=answers.model("Deleted"))
    async def delete(deleting: Deleting) -> Response:
        """Deletes a scenario, or one of its changes."""

        def make() -> object:
            served.plant.delete_scenario(**dict(deleting))
            return {}

        with refusing(deleting):
            return await edit(make)

    @router.post("/compare", response_model=_Run)
    async def compare(choice: Choice) -> Response:
        """Begins a comparison, in place of any that is under way. It does not wait for the end."""
        plant = served.plant

        def begin() -> Response:
            names = list(chosen(plant._journal, choice.names))
            return state(served.comparer.begin(plant, names, choice.at))

        with refusing(choice):
            return await served.trial(begin)

    @router.get("/comparison", response_model=_Run)
    async def comparison(_: Annotated[NoQuery, Query()]) -> Response:
        """The latest comparison, by its `number`: `done` of its `plans` are made. It ends with a
        `comparison`, as `misa plant scenario compare --json`, or with an `error`."""
        return await to_thread.run_sync(state, served.comparer.latest)

    @router.post("/apply", response_model=answers.UpdateAnswer)
    async def apply(request: Request, applying: Applying) -> Response:
        """Makes all changes of a scenario as one event."""
        plant = served.plant

        def work() -> Response:
            update = plant.apply_scenario(**dict(applying), sender=request.state.sender)
            document = documents.of_update(update, applying.dry_run, as_field)
            return json_response(answers.told(plant, document))

        with refusing(applying):
            return await served.change(work, applying.dry_run)

    return router


def _check(change: dict[str, Any]) -> None:
    """By the limits of a posted event. So its orders are data, and never a path on the server."""
    try:
        _EVENT.validate_python(change)
    except ValidationError as error:
        mistakes = [one | {"loc": ("body", *one["loc"])} for one in error.errors()]
        raise RequestValidationError(mistakes) from None


@contextmanager
def _blaming_a_change() -> Iterator[None]:
    """The field at fault is mostly one of a change, and not of the request."""
    try:
        yield
    except StoreError:
        raise
    except InputError as error:
        raise Refusal(422, error.text(as_field), error.issue.field or "changes") from None
