"""Certificates and outages, as the bulletin and the protocol state them."""

from datetime import date

import pandas as pd

from noisecore.language import msg_in
from reports.parts.cells import rows_of
from reports.render.blocks import Cell, Column, Table
from reports.wording import Row, Wording, missing


def certificate_cell(meter: Row, day: date, t: Wording) -> Cell:
    """The verification certificate of GOST 22283-88 §3.4, judged on `day`."""
    number, until = meter["certificate"], meter["certificate_until"]
    parts = [] if missing(number) else [number]
    expired = not missing(until) and until < pd.Timestamp(day)
    if not missing(until):
        last = t.date(until)
        parts.append(
            t(msg_in("certificate", "expired {date}", date=last))
            if expired
            else t(msg_in("certificate", "valid until {date}", date=last))
        )
    return Cell(", ".join(parts) or t(msg_in("certificate", "not given")), "bad" if expired else "plain")


def outage_table(outages: pd.DataFrame, t: Wording, footnote: str = "") -> Table:
    columns = [
        Column(t("Point")),
        Column(t(msg_in("start of a span of time", "From"))),
        Column(t(msg_in("end of a span of time", "To"))),
        Column(t("Reason"), wide=True),
    ]
    rows = [
        [row["point"], t.moment(row["time"], False), t.moment(row["end"], False), t.text(row["reason"])]
        for row in rows_of(outages)
    ]
    return Table(columns, rows, t("Declared outages"), footnote, small=True)
