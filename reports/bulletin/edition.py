"""Which revision this is, what changed in it, and what stands behind it."""

from datetime import date

from noisecore.settings import Settings
from reports.bulletin.figures import Changes, Edition, Figures
from reports.parts.cells import rows_of, shortened
from reports.parts.letter import author_signature
from reports.parts.sheets import table_title
from reports.render.blocks import Block, Bullets, Column, Fields, Heading, Paragraph, Table
from reports.wording import NOTHING, Row, Wording, capital, missing

CHANGES_SHOWN = 60
# Enough of a checksum to tell two apart; the record has the whole.
_DIGITS = 16


def remarks(figures: Figures, issue: Edition, t: Wording) -> list[str]:
    lines = []
    if figures.preliminary:
        dates = t.dates(figures.month.first, figures.last)
        lines.append(
            t(
                f"Preliminary: the month has not ended, and this covers only {dates}.",
                f"Предварительный выпуск: месяц не закончился, учтены данные за {dates}",
            )
        )
    if issue.changes:
        before = issue.number - 1
        lines.append(
            t(
                f"This revision replaces revision {before}; see “Changes in this revision”.",
                f"Эта редакция заменяет редакцию {before}; см. раздел «Изменения в этой редакции».",
            )
        )
    return lines


def changes(issue: Edition, t: Wording) -> list[Block]:
    if issue.changes is None:
        return []
    found = issue.changes.rows
    blocks: list[Block] = [
        Heading(t("Changes in this revision", "Изменения в этой редакции")),
        Bullets(causes(issue.changes, issue.version, t)),
    ]
    if found.empty:
        text = t(
            "No verdict or equivalent level has changed, nor the level, flight or status of an exceedance.",
            "Оценки и эквивалентные уровни, а также уровни, рейсы и статусы превышений не изменились.",
        )
        return [*blocks, Paragraph(text)]
    columns = [
        Column(t("What", "Показатель")),
        Column(t("Point", "Пункт")),
        Column(t("When", "Когда")),
        Column(t(f"Revision {issue.number - 1}", f"Редакция {issue.number - 1}"), wide=True),
        Column(t(f"Revision {issue.number}", f"Редакция {issue.number}"), wide=True),
    ]
    rows = [
        [
            capital(t.term("change", row["what"])),
            row["point"],
            _when(row, t),
            _state(row, "_before", t),
            _state(row, "", t),
        ]
        for row in rows_of(found.head(CHANGES_SHOWN))
    ]
    return [*blocks, Table(columns, rows, footnote=shortened(len(rows), len(found), t), small=True)]


def causes(found: Changes, version: str, t: Wording) -> list[str]:
    lines = [
        t("Records added or withdrawn: ", "Добавлены или отозваны записи: ")
        + f"{t.term('record', kind)}, {_span(days, t)} (UTC)."
        for kind, days in found.records.items()
    ]
    if found.settings:
        lines.append(t("Configuration changed: ", "Изменены настройки: ") + f"{', '.join(found.settings)}.")
    if found.version_before != version:
        lines.append(t("Software: ", "Версия программы: ") + f"{found.version_before} → {version}.")
    elif found.other_code:
        lines.append(t("The software was updated.", "Программа обновлена."))
    if found.tables:
        titles = "; ".join(table_title(name, t) for name in found.tables)
        lines.append(t("Tables that differ: ", "Изменились таблицы: ") + f"{titles}.")
    return lines


def _span(days: list[date], t: Wording) -> str:
    return t.dates(min(days), max(days))


def _when(row: Row, t: Wording) -> str:
    if not missing(row["time"]):
        return t.moment(row["time"])
    period = t.term("period", row["period"])
    return period if missing(row["date"]) else f"{t.date(row['date'])}, {period}"


def _state(row: Row, suffix: str, t: Wording) -> str:
    value, status, flight = (row[name + suffix] for name in ("value", "status", "flight"))
    parts = []
    if not missing(value):
        parts.append(t.count(value) if row["what"] == "events" else t.number(value))
    if not missing(flight):
        parts.append(flight)
    if not missing(status):
        parts.append(t.term("verdict" if row["what"] == "verdict" else "status", status))
    return "; ".join(parts) or NOTHING


def provenance(issue: Edition, t: Wording) -> list[tuple[str, str]]:
    return [
        (t("Revision", "Редакция"), str(issue.number)),
        (t("Issued, with the data held at", "Выпущен по данным на"), t.moment(issue.issued)),
        (t("Software", "Программа"), f"aeronoise {issue.version}"),
        (t("Checksum of the data", "Контрольная сумма данных"), issue.data[:_DIGITS]),
        (t("Checksum of the configuration", "Контрольная сумма настроек"), issue.settings[:_DIGITS]),
        (t("Checksum of the figures", "Контрольная сумма результатов"), issue.figures[:_DIGITS]),
    ]


def record(issue: Edition, settings: Settings, t: Wording) -> list[Block]:
    text = t(
        "The archive keeps the records and the configuration behind this revision, so its figures can be "
        "calculated again. Later data gives a new revision and leaves this one as it is.",
        "Исходные записи и настройки этой редакции хранятся в архиве, и расчёт можно повторить. При "
        "поступлении новых данных выпускается следующая редакция, а эта остаётся без изменений.",
    )
    return [
        Heading(t("About this issue", "Сведения о выпуске")),
        Paragraph(text),
        Fields(provenance(issue, t)),
        author_signature(settings, t),
    ]
