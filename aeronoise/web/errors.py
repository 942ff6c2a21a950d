"""Errors as a status and a message."""

from collections.abc import Mapping
from typing import Any

from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from starlette.exceptions import HTTPException

from aeronoise.office.complaints.register import UnknownComplaintError
from aeronoise.office.documents.bulletin_approval import UnknownRevisionError
from aeronoise.office.documents.notices.handling import RefusedError
from aeronoise.office.documents.numbered import UnknownNumberError
from aeronoise.office.mail import UnknownLetterError
from aeronoise.office.replies import DraftChangedError
from noisecore.errors import AeronoiseError, UsageError
from noisecore.language import joined, msg, msg_in

EXPECTED = (AeronoiseError, HTTPException, RequestValidationError, ValidationError)


class NotFoundError(UsageError):
    """What was asked for does not exist."""


# The framework's and pydantic's own English, word for word, so that the catalogues hold it.
_OF_HTTP = {
    str(text): text for text in (msg("Method Not Allowed"), msg("There was an error parsing the body"))
}
_OF_FIELDS = {
    "extra_forbidden": msg("unknown parameter"),
    "missing": msg("Field required"),
    "literal_error": msg("Input should be {expected}"),
    "greater_than": msg("Input should be greater than {gt}"),
    "greater_than_equal": msg("Input should be greater than or equal to {ge}"),
    "less_than": msg("Input should be less than {lt}"),
    "less_than_equal": msg("Input should be less than or equal to {le}"),
    "finite_number": msg("Input should be a finite number"),
    "int_parsing": msg("Input should be a valid integer, unable to parse string as an integer"),
    "float_parsing": msg("Input should be a valid number, unable to parse string as a number"),
    "bool_parsing": msg("Input should be a valid boolean, unable to interpret input"),
    "string_too_long": msg("String should have at most {max_length} characters"),
    "date_from_datetime_parsing": msg("Input should be a valid date or datetime, {error}"),
}


def _fault(detail: Mapping[str, Any]) -> str:
    values = dict(detail.get("ctx", {}))
    if detail["type"] == "value_error":
        return str(values.get("error", detail["msg"]))
    if detail["type"] not in _OF_FIELDS:
        return str(detail["msg"])
    others, _, last = values.get("expected", "").rpartition(" or ")
    if others:
        values["expected"] = msg_in("choices", "{others} or {last}", others=others, last=last)
    # Pydantic keeps a limit of 360 as 360.0.
    whole = {
        name: int(value) for name, value in values.items() if isinstance(value, float) and value % 1 == 0
    }
    return _OF_FIELDS[detail["type"]].filled(**values | whole)


def _field(detail: Mapping[str, Any]) -> str:
    name = ".".join(str(part) for part in detail["loc"] if part not in ("query", "body"))
    return name or msg_in("whole form", "request")


def explain(error: Exception) -> tuple[int, str]:
    if isinstance(error, HTTPException):
        return error.status_code, _OF_HTTP.get(error.detail, error.detail)
    if isinstance(error, RequestValidationError | ValidationError):
        # Without the values, which may be personal.
        return 400, joined("; ", (joined(": ", (_field(each), _fault(each))) for each in error.errors()))
    if isinstance(
        error,
        NotFoundError
        | UnknownNumberError
        | UnknownComplaintError
        | UnknownLetterError
        | UnknownRevisionError,
    ):
        return 404, str(error)
    if isinstance(error, RefusedError | DraftChangedError):
        return 409, str(error)
    return 400 if isinstance(error, UsageError) else 500, str(error)
