"""Why a request is refused, in one shape: `{"error": ..., "field": ...}`."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from misa.io.export.inspection.findings import questions_among
from misa.live.event_ids import IdTakenError
from misa.model.errors import InputError, MisaError, NoScheduleError, StalePlanError, StoreError
from misa.server.plain_words import in_plain_words, plain

# How many of a request's mistakes are told, and how much of each. They may quote the request.
MISTAKES_TOLD = 5
MISTAKE_LENGTH = 400

# What the pages call these arguments. A program finds the argument's name under `field`.
_SWITCHES = {
    "force": "Take it in anyway",
    "skip_known": "Leave out the orders that the plant has already",
}
_FIELDS = {"remaining": "pieces that remain"}

_MEANINGS = {
    400: "The body cannot be read.",
    401: "There is no valid token.",
    403: "The token's role is too low, or a page of another origin sent this.",
    404: "The plant has not been made yet.",
    409: "What the preview showed no longer holds, the id is taken, or the plant exists already.",
    413: "The body is too large.",
    422: "Bad input, or a change that breaks a rule. Nothing was changed.",
    503: "The plant's file or the disk cannot be used at present. Nothing was changed.",
}


class Problem(BaseModel):
    """`field` is the part of the request that is at fault, where one is.

    `questions` are there only if an export leaves something unclear. They are as in an inspection.
    """

    error: str
    field: str | None
    questions: list[dict[str, Any]] = []


RESPONSES: dict[int | str, dict[str, Any]] = {
    status: {"model": Problem, "description": meaning} for status, meaning in _MEANINGS.items()
}


class Refusal(HTTPException):
    def __init__(
        self, status: int, message: str, field: str | None = None, questions: Iterable[Any] = ()
    ) -> None:
        super().__init__(status, message, {"WWW-Authenticate": "Bearer"} if status == 401 else None)
        self.field, self.questions = field, list(questions)


def no_room() -> Refusal:
    return Refusal(
        503,
        "the server cannot keep the upload: the disk with its temporary files is full or cannot "
        "be written. Nothing was changed.",
    )


def as_field(argument: str, value: object) -> str:
    """How the server asks for an argument: in the words that a page has for it."""
    name = argument.replace("_", " ")
    if value is True:
        return f'choose "{_SWITCHES.get(argument, name)}"'
    return f"give the {_FIELDS.get(argument, name)}" + ("" if value is None else f' "{value}"')


def refusal_for(error: MisaError, status: int, field: str | None = None) -> Refusal:
    """A question's answers are for buttons, and so are left out of the text.

    A fault within a map is told as it is, as only one who has sent a map can meet it.
    """
    issues = (
        replace(issue, answers=()) if issue.is_question else issue
        for issue in error.issues
        if issue.code != "how-to-answer"
    )
    lines = (one.text() if one.code == "bad-map" else plain(one.text(as_field)) for one in issues)
    return Refusal(status, "\n  ".join(lines), field, questions_among(error.issues))


@contextmanager
def refusing(request: BaseModel, otherwise: str | None = None) -> Iterator[None]:
    """Turns bad input into a refusal that names the field of the request that is at fault."""
    try:
        yield
    except (IdTakenError, StalePlanError, StoreError):
        raise
    except (InputError, NoScheduleError) as error:
        field = next(_blamed(error, dict(request)), otherwise)
        raise refusal_for(error, 422, field) from None


def _blamed(error: MisaError, request: Mapping[str, object]) -> Iterator[str]:
    """First the fields that would settle it. A map settles most faults of a file, so is no clue."""
    asked = (answer.argument for issue in error.issues for answer in issue.answers)
    yield from (name for name in asked if name in request and name != "map")
    for issue in error.issues:
        # The field of a fault in a file is mostly a column, which may be named like one of ours.
        name = issue.field or ""
        if name in request and (not issue.location or name == "map" or request[name] is not None):
            yield name


def refuse_repeats(fields: Iterable[str]) -> None:
    """Else the last value would count, and the others be lost."""
    for field, count in Counter(fields).items():
        if count > 1:
            raise Refusal(422, f"{field}: it is given more than once", field)


def json_response(
    document: object, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    body = document if isinstance(document, bytes) else encoded(document)
    return Response(body, status, headers, "application/json")


def encoded(document: object) -> bytes:
    return json.dumps(in_plain_words(document), separators=(",", ":")).encode()


def response_to(error: Exception) -> Response:
    refusal = _refusal(error)
    field = getattr(refusal, "field", "body" if refusal.status_code == 400 else None)
    problem = {"error": refusal.detail, "field": field}
    if questions := getattr(refusal, "questions", None):
        problem["questions"] = questions
    return json_response(problem, refusal.status_code, refusal.headers)


def answer_errors(app: FastAPI) -> None:
    async def handle(_: Request, error: Exception) -> Response:
        return response_to(error)

    # Starlette raises a bare Exception again after its answer, and so it reaches the log.
    for kind in (HTTPException, RequestValidationError, InputError, NoScheduleError, Exception):
        app.add_exception_handler(kind, handle)


def _refusal(error: Exception) -> HTTPException:
    match error:
        case HTTPException(status_code=400, __cause__=OSError()):
            # FastAPI takes any failure to spool a large upload for a fault of the body.
            return no_room()
        case HTTPException():
            return error
        case RequestValidationError():
            mistakes = dict(_mistake(one) for one in reversed(error.errors()[:MISTAKES_TOLD]))
            lines = [f"{field}: {why}"[:MISTAKE_LENGTH] for field, why in mistakes.items()]
            return Refusal(422, "\n".join(reversed(lines)), [*mistakes][-1][:MISTAKE_LENGTH])
        case StalePlanError():
            return refusal_for(error, 409, "based_on")
        case IdTakenError():
            return refusal_for(error, 409, "id")
        case StoreError():
            # No page can restore a plant, so this names the command.
            return Refusal(503, error.text(as_field))
        case InputError() | NoScheduleError():
            return refusal_for(error, 422)
        case _:
            return Refusal(
                500, "MISA has met a fault of its own. The server's log has the details."
            )


def _mistake(mistake: Mapping[str, Any]) -> tuple[str, str]:
    """Its place is the part of the request, then an event's type, then the field."""
    place, kind = mistake["loc"], mistake["type"]
    names = [step for step in place if isinstance(step, str)]
    if kind.startswith("union_tag"):
        return "type", mistake["msg"]
    if len(names) == 1:
        wanted = "it must be a JSON object, sent with Content-Type: application/json"
        return names[0], mistake.get("ctx", {}).get("error", wanted)
    return names[min(2, len(names) - 1)], mistake["msg"]
