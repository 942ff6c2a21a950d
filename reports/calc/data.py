"""A worksheet's result as plain data, for JSON."""

from dataclasses import is_dataclass
from typing import Any

from noisecore.decibels import rounded
from reports.calc.wording import note_texts
from reports.wording import Wording


def to_data(result: Any, t: Wording) -> dict[str, Any]:
    """Levels carry 0.01 dB, and each note has its code and its text."""
    notes = zip(result.notes, note_texts(result.notes, t), strict=True)
    return {**_plain(result), "notes": [{"code": code, "text": text} for code, text in notes]}


def _plain(value: Any, name: str = "") -> Any:
    if is_dataclass(value):
        return _plain(vars(value))
    if isinstance(value, dict):
        return {key: _plain(item, key) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, name) for item in value]
    if isinstance(value, float):
        return float(rounded(value, 4 if name.endswith(("share", "_m", "_m2")) else 2))
    return value
