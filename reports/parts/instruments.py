"""Certificates and outages, as the bulletin and the protocol state them."""

from datetime import date

import pandas as pd

from reports.parts.cells import rows_of
from reports.render.blocks import Cell, Column, Table
from reports.wording import Row, Wording, missing


def certificate_cell(meter: Row, day: date, t: Wording) -> Cell:
    """The verification certificate of GOST 22283-88 §3.4, judged on `day`."""
    number, until = meter["certificate"], meter["certificate_until"]
    parts = [] if missing(number) else [number]
    expired = not missing(until) and until < pd.Timestamp(day)
    if not missing(until):
        parts.append(f"{t('expired', 'истекла') if expired else t('valid until', 'до')} {t.date(until)}")
    return Cell(", ".join(parts) or t("not given", "нет сведений"), "bad" if expired else "plain")


def outage_table(outages: pd.DataFrame, t: Wording, footnote: str = "") -> Table:
    columns = [
        Column(t("Point", "Пункт")),
        Column(t("From", "Начало")),
        Column(t("To", "Конец")),
        Column(t("Reason", "Причина"), wide=True),
    ]
    rows = [
        [row["point"], t.moment(row["time"], False), t.moment(row["end"], False), t.text(row["reason"])]
        for row in rows_of(outages)
    ]
    return Table(columns, rows, t("Declared outages", "Простои"), footnote, small=True)
