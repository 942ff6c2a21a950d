"""What was not checked, was only presumed or is still open, in the words that every document uses."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import pandas as pd

from noisecore.settings.points import Point
from noisecore.standards import gost
from processing.doubts import Condition
from reports.parts.cells import rows_of
from reports.wording import NBSP, Wording

_SECOND = pd.Timedelta(seconds=1)


def unchecked_notes(counts: Mapping[Any, Any], total: int, t: Wording) -> list[str]:
    """`counts` has the columns of `event_accounts` for the conditions that were not checked."""
    parts = [
        f"{t.conditions(condition)} ({t.count(count)} {t('of', 'из')} {t.count(total)})"
        for condition in Condition
        if (count := counts[f"{condition.name}_unchecked"])
    ]
    lead = t(
        "Conditions of §2.4 and §2.5 that were not checked for want of data, with the number of events: ",
        "Условия по пп. 2.4 и 2.5, не проверенные из-за отсутствия данных (в скобках — число событий): ",
    )
    return [f"{lead}{', '.join(parts)}."] if parts else []


def meter_notes(points: Sequence[Point], checked: Collection[str], t: Wording) -> list[str]:
    """`checked` are the points that have a sensitivity check on the document's dates."""
    notes = []
    if names := ", ".join(point.id for point in points if point.id not in checked):
        notes.append(
            t(
                f"No sensitivity check (§3.3) is recorded for these dates at {names}.",
                f"Проверок чувствительности (п. 3.3) за этот период не зарегистрировано: {names}.",
            )
        )
    if names := ", ".join(point.id for point in points if point.certificate_until is None):
        notes.append(
            t(
                f"The meter's verification (§3.4) was not checked at {names}: no certificate with its term "
                "is given.",
                f"Поверка шумомера (п. 3.4) не подтверждена, нет свидетельства со сроком действия: {names}.",
            )
        )
    lowest, highest = gost.MICROPHONE_HEIGHT_M
    wanted = f"{t.number(lowest)}–{t.number(highest)}"
    for point in points:
        if (height := point.microphone_height_m) and not lowest <= height <= highest:
            shown = t.number(height, 2) if round(height, 1) != height else t.brief(height)
            notes.append(
                t(
                    f"The microphone of {point.id} is at {shown} m, while §2.3 asks for {wanted} m above the "
                    "ground or the structure that it stands on.",
                    f"Микрофон пункта {point.id} установлен на высоте {shown} м, тогда как п. 2.3 требует "
                    f"{wanted} м над поверхностью земли или сооружения.",
                )
            )
    return notes


def time_is_corrected(events: pd.DataFrame) -> "pd.Series[bool]":
    return (events["time"] - events["stored_time"]).abs() >= _SECOND


def clock_notes(events: pd.DataFrame, t: Wording) -> list[str]:
    moved = events[time_is_corrected(events)]
    shifts = (moved["time"] - moved["stored_time"]).dt.total_seconds().groupby(moved["point"])
    parts = [
        f"{point} {t('by', 'на')} " + " … ".join(dict.fromkeys(_shift(s, t) for s in (own.min(), own.max())))
        for point, own in shifts
    ]
    text = t(
        f"Times are corrected for the error of the point's clock: {'; '.join(parts)}. The workbook gives the "
        "clock's own readings too.",
        f"Время исправлено с учётом ошибки часов пункта: {'; '.join(parts)}. Показания самих часов приведены "
        "в файле XLSX.",
    )
    return [text] if parts else []


def _shift(seconds: float, t: Wording) -> str:
    minutes, rest = divmod(round(abs(seconds)), 60)
    parts = zip((*divmod(minutes, 60), rest), t(("h", "min", "s"), ("ч", "мин", "с")), strict=True)
    return ("+" if seconds > 0 else "−") + NBSP.join(f"{count}{NBSP}{unit}" for count, unit in parts if count)


def open_doubts_note(open_doubts: pd.DataFrame, t: Wording) -> str:
    if open_doubts.empty:
        return t("No doubt remains open.", "Неснятых сомнений нет.")
    total = t.count(open_doubts["open_doubts"].sum())
    parts = "; ".join(
        f"{t.term('stake', row['stake'])}: {t.count(row['open_doubts'])}" for row in rows_of(open_doubts)
    )
    return t(
        f"Doubts that remain open: {total} (could change {parts}).",
        f"Неснятых сомнений: {total} (могут изменить {parts}).",
    )
