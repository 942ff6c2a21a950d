"""Errors as a status and a message."""

from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from starlette.exceptions import HTTPException

from aeronoise.office.complaints.register import UnknownComplaintError
from noisecore.errors import AeronoiseError, UsageError

EXPECTED = (AeronoiseError, HTTPException, RequestValidationError, ValidationError)


class NotFoundError(UsageError):
    """What was asked for does not exist."""


def explain(error: Exception) -> tuple[int, str]:
    if isinstance(error, HTTPException):
        return error.status_code, error.detail
    if isinstance(error, RequestValidationError | ValidationError):
        # Without the values, which may be personal.
        names = (".".join(str(p) for p in e["loc"] if p not in ("query", "body")) for e in error.errors())
        faults = (
            "unknown parameter"
            if detail["type"] == "extra_forbidden"
            else detail["msg"].removeprefix("Value error, ")
            for detail in error.errors()
        )
        return 400, "; ".join(
            f"{name or 'request'}: {fault}" for name, fault in zip(names, faults, strict=True)
        )
    if isinstance(error, NotFoundError | UnknownComplaintError):
        return 404, str(error)
    return 400 if isinstance(error, UsageError) else 500, str(error)
