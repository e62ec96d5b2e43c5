"""The routes that take files: a plant's first export, the morning's, new orders and reports."""

import json
import os
from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, File, Request, Response, UploadFile
from pydantic import BaseModel, ConfigDict, Field

from misa.io.export.inspection import inspect_export
from misa.io.export.plant.layout import TABLES
from misa.io.instances import FORMATS, read
from misa.model.clock import Clock
from misa.model.instance import Instance
from misa.plant import EventOptions, Plant
from misa.server import answers
from misa.server.blame import blaming
from misa.server.flags import answer_of, with_fields
from misa.server.refusals import Refusal, json_response, refuse_repeats
from misa.server.requests import LONGEST_NAME, Id, Name, Number
from misa.server.site import Site
from misa.server.uploads import MOST_FILES, Upload, unpacked
from misa.views import documents
from misa.views.documents import Document

_FORM = File(media_type="multipart/form-data")


class Files(BaseModel):
    model_config = ConfigDict(extra="forbid")

    files: list[UploadFile] = Field(
        min_length=1, max_length=MOST_FILES, description="One file, or a CSV file for each table."
    )


class Export(Files):
    map: str | None = Field(None, description='TOML, JSON of that shape, "odoo" or "erpnext".')


class _Instance(Export):
    format: Literal[FORMATS] | None = Field(  # type: ignore[valid-type]
        None, description="Where the content does not tell."
    )


class Opening(_Instance):
    at: Name | None = None


class Enquiry(Opening):
    prefix: str = Field("", max_length=LONGEST_NAME)
    skip_known: bool = False


class _Options(BaseModel):
    at: Name | None = None
    id: Id | None = None
    dry_run: bool = False
    based_on: Number | None = None

    @property
    def options(self) -> EventOptions:
        return {"at": self.at, "id": self.id, "dry_run": self.dry_run, "based_on": self.based_on}


class Sync(_Instance, _Options):
    force: bool = False


class Addition(Enquiry, _Options):
    pass


class Reports(Files, _Options):
    date_order: Name | None = None
    decimal_mark: Name | None = None
    time_zone: Name | None = None


async def _each_field_once(request: Request) -> None:
    fields = (await request.form()).multi_items()
    refuse_repeats(name for name, _ in fields if name != "files")


def export_routes(site: Site) -> APIRouter:
    router = APIRouter(dependencies=[Depends(_each_field_once)])

    def reading(
        form: Files, clock: Clock | None, make: Callable[[Upload], Document]
    ) -> Callable[[], Response]:
        def work() -> Response:
            arguments = form.model_dump(exclude={"files", "map"}, exclude_defaults=True)
            with (
                unpacked(form.files, getattr(form, "map", None)) as upload,
                blaming(clock, arguments),
            ):
                return json_response(upload.without_folder(make(upload)))

        return work

    async def event(form: Sync | Addition | Reports, apply: Callable[[Upload], Any]) -> Response:
        def make(upload: Upload) -> Document:
            return answer_of(clock, documents.of_update(apply(upload), form.dry_run))

        clock = site.plant.clock
        return await site.change(reading(form, clock, make), form.dry_run)

    def orders(form: Enquiry, upload: Upload) -> Instance:
        return site.plant._orders_in(upload.path, form.format, upload.map, form.at)

    @router.post("/inspect", response_model=answers.InspectionAnswer)
    async def inspect(form: Annotated[Export, _FORM]) -> Response:
        """As `misa inspect --json`, with the map that was used and each table's `columns`."""

        def make(upload: Upload) -> Document:
            return {
                **with_fields(inspect_export(upload.path, map=upload.map)),
                "map": json.loads(json.dumps(upload.map or {}, default=str), parse_constant=str),
                "columns": {name: list(table.columns) for name, table in TABLES.items()},
            }

        return await site.trial(reading(form, None, make))

    @router.post("/plant", response_model=answers.StatusAnswer)
    async def create(form: Annotated[Opening, _FORM]) -> Response:
        """Makes the plant, as `misa plant init`."""

        def make(upload: Upload) -> Document:
            if os.path.lexists(site.path):
                raise Refusal(409, "the plant exists already. Bring it up to date with a sync.")
            instance = read(upload.path, format=form.format, map=upload.map)
            with blaming(instance.clock, {"at": form.at}):
                plant = Plant.create(site.path, instance, at=form.at)
            return answer_of(plant.clock, documents.of_status(plant.status()))

        created = await site.change(reading(form.model_copy(update={"at": None}), None, make))
        await site.standing()
        return created

    @router.post("/sync", response_model=answers.SyncAnswer)
    async def sync(form: Annotated[Sync, _FORM]) -> Response:
        """Makes the plant agree with a whole, fresh export, as `misa plant sync`."""
        terms = form.model_dump(include={"format", "force"})
        return await event(
            form, lambda one: site.plant.sync(one.path, map=one.map, **terms, **form.options)
        )

    @router.post("/add", response_model=answers.UpdateAnswer)
    async def add(form: Annotated[Addition, _FORM]) -> Response:
        """Accepts new orders, as `misa plant add`."""
        terms = form.model_dump(include={"prefix", "skip_known"})
        return await event(
            form, lambda one: site.plant.add(orders(form, one), **terms, **form.options)
        )

    @router.post("/report", response_model=answers.UpdateAnswer)
    async def report(form: Annotated[Reports, _FORM]) -> Response:
        """Takes in one file of reports from the floor, as `misa plant report`."""
        if len(form.files) > 1:
            raise Refusal(422, "send one file of reports at a time", "files")
        terms = form.model_dump(include={"date_order", "decimal_mark", "time_zone"})
        return await event(form, lambda one: site.plant.report(one.path, **terms, **form.options))

    @router.post("/quote", response_model=answers.QuoteAnswer)
    async def quote(form: Annotated[Enquiry, _FORM]) -> Response:
        """What can be promised for new orders, as `misa plant quote`. It changes nothing."""
        plant, terms = site.plant, form.model_dump(include={"prefix", "skip_known", "at"})

        def make(upload: Upload) -> Document:
            return answer_of(
                plant.clock, documents.of_quote(plant.quote(orders(form, upload), **terms))
            )

        return await site.change(reading(form, plant.clock, make), dry_run=True)

    return router
