"""The routes that take files: a plant's first export, the morning's, new orders and reports."""

import json
import os
from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, File, Request, Response, UploadFile
from pydantic import BaseModel, ConfigDict, Field

from misa.floor.update import Update
from misa.io.export.inspection import inspect_export
from misa.io.export.inspection.map_texts import in_sections, with_questions
from misa.io.export.maps.answer_blocks import with_answers
from misa.io.export.titles import TABLES
from misa.io.instances import FORMATS, Reading
from misa.plant import Plant, create_file
from misa.server import answers
from misa.server.refusals import Refusal, as_field, json_response, refuse_repeats, refusing
from misa.server.requests import LONGEST_NAME, Id, Name, Number
from misa.server.served_plant import ServedPlant
from misa.server.uploads import MOST_FILES, Upload, unpacked
from misa.views import documents
from misa.views.documents import Document

_FORM = File(media_type="multipart/form-data")


class Files(BaseModel):
    model_config = ConfigDict(extra="forbid")

    files: list[UploadFile] = Field(
        min_length=1, max_length=MOST_FILES, description="One file, or a CSV file for each table."
    )

    @property
    def terms(self) -> dict[str, Any]:
        """The arguments for the plant: all but the files and how to read them."""
        return self.model_dump(exclude={"files", "map", "format"})


class Export(Files):
    map: str | None = Field(None, description='TOML, JSON of that shape, "odoo" or "erpnext".')


class _Instance(Export):
    format: Literal[FORMATS] | None = Field(  # type: ignore[valid-type]
        None, description="Where the content does not tell."
    )


class Opening(_Instance):
    at: Name | None = None
    time_zone: Name | None = Field(None, description="By default the export's, or the server's.")


class Enquiry(_Instance):
    at: Name | None = None
    prefix: str = Field("", max_length=LONGEST_NAME)
    skip_known: bool = False


class _Options(BaseModel):
    at: Name | None = None
    id: Id | None = None
    dry_run: bool = False
    based_on: Number | None = None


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


async def _sender_of(request: Request) -> str | None:
    return getattr(request.state, "sender", None)


_Sender = Annotated[str | None, Depends(_sender_of)]


def _document(update: Update, form: _Options) -> Document:
    return documents.of_update(update, form.dry_run, as_field)


def upload_routes(served: ServedPlant) -> APIRouter:
    router = APIRouter(dependencies=[Depends(_each_field_once)])

    def reading(form: Files, make: Callable[[Upload], Document]) -> Callable[[], Response]:
        def work() -> Response:
            with unpacked(form.files, getattr(form, "map", None)) as upload, refusing(form):
                return json_response(upload.without_folder(make(upload)))

        return work

    @router.post("/inspect", response_model=answers.InspectionAnswer)
    async def inspect(form: Annotated[Export, _FORM]) -> Response:
        """As `misa inspect --json`, with the `map` that was used and each table's `columns`.

        `map_text` is that map as a file, with the questions that are still open.
        """

        def make(upload: Upload) -> Document:
            found = inspect_export(upload.path, map=upload.map, spelling=as_field)
            map = with_answers(upload.map or {})
            return {
                **found,
                "map": json.loads(json.dumps(map, default=str), parse_constant=str),
                "map_text": with_questions(in_sections(map), found["questions"]),
                "columns": {name: list(table.columns) for name, table in TABLES.items()},
            }

        return await served.trial(reading(form, make))

    @router.post("/plant", response_model=answers.StatusAnswer)
    async def create(form: Annotated[Opening, _FORM]) -> Response:
        """Makes the plant, as `misa plant init`."""

        def make(upload: Upload) -> Document:
            if os.path.lexists(served.path):
                raise Refusal(409, "the plant exists already. Bring it up to date with a sync.")
            read = Reading.of(form.format, upload.map).read(upload.path)
            notes = create_file(served.path, read.instance, form.at, time_zone=form.time_zone)
            plant = Plant(served.path)
            status = documents.of_status(plant.status())
            return answers.told(plant, status, read.notes + notes, read.unread)

        created = await served.change(reading(form, make))
        await served.standing()
        return created

    @router.post("/sync", response_model=answers.SyncAnswer)
    async def sync(form: Annotated[Sync, _FORM], sender: _Sender) -> Response:
        """Makes the plant agree with a whole, fresh export, as `misa plant sync`.

        The orders under `faulty` could not be read, and stay as they were.
        """
        plant = served.plant

        def make(upload: Upload) -> Document:
            read = plant._export_in(upload.path, form.format, upload.map, form.at)
            update = plant.sync(read.instance, sender=sender, **form.terms)
            plant._note_upload(upload.path, read, update)
            return answers.told(plant, _document(update, form), read.notes, read.unread)

        return await served.change(reading(form, make), form.dry_run)

    @router.post("/add", response_model=answers.UpdateAnswer)
    async def add(form: Annotated[Addition, _FORM], sender: _Sender) -> Response:
        """Accepts new orders, as `misa plant add`."""
        plant = served.plant

        def make(upload: Upload) -> Document:
            read = plant._orders_in(upload.path, form.format, upload.map, form.at)
            update = plant.add(read.instance, sender=sender, **form.terms)
            return answers.told(plant, _document(update, form), read.notes, read.unread)

        return await served.change(reading(form, make), form.dry_run)

    @router.post("/report", response_model=answers.UpdateAnswer)
    async def report(form: Annotated[Reports, _FORM], sender: _Sender) -> Response:
        """Takes in one file of reports from the floor, as `misa plant report`."""
        if len(form.files) > 1:
            raise Refusal(422, "send one file of reports at a time", "files")
        plant = served.plant

        def make(upload: Upload) -> Document:
            update = plant.report(upload.path, sender=sender, **form.terms)
            return answers.told(plant, _document(update, form))

        return await served.change(reading(form, make), form.dry_run)

    @router.post("/quote", response_model=answers.QuoteAnswer)
    async def quote(form: Annotated[Enquiry, _FORM]) -> Response:
        """What can be promised for new orders, as `misa plant quote`. It changes nothing."""
        plant = served.plant

        def make(upload: Upload) -> Document:
            read = plant._orders_in(upload.path, form.format, upload.map, form.at)
            answer = documents.of_quote(plant.quote(read.instance, **form.terms))
            return answers.told(plant, answer, read.notes, read.unread)

        return await served.change(reading(form, make), dry_run=True)

    return router
