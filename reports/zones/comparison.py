"""The comparison and the refinement as plain text."""

from pathlib import Path
from typing import Any

import pandas as pd

from processing.zones.refinement import Refinement
from reports.wording import Wording
from reports.zones.working import figure_name, text_table


def comparison_text(table: pd.DataFrame, lang: str) -> str:
    t = Wording(lang)
    moved = table["point"][table.duplicated(["point", "period"])].tolist()
    trio = [t("predicted", "расчёт"), t("diff.", "разн.")]
    head = [t("Point", "Пункт"), t("Period", "Время"), t.term("kind", "laeq"), *trio, t.term("kind", "lamax")]
    head += [*trio, t("Coverage", "Полнота"), t("Zone", "Зона"), trio[0], ""]
    rows = []
    for row in table.to_dict("records"):
        leads = row["period"] == "day"
        since = f" {t('from', 'с')} {t.date(row['first'])}" if row["point"] in moved else ""
        levels = [
            t.number(row[column.format(metric)], signed=column.endswith("difference"))
            for metric in ("laeq", "lamax")
            for column in ("measured_{}", "predicted_{}", "{}_difference")
        ]
        zones = [_measured_zone(t, row), t.text(row["predicted_zone"])] if leads else ["", ""]
        name = row["point"] + since if leads else ""
        rows.append(
            [
                name,
                t.term("period", row["period"]),
                *levels,
                t.coverage(row["coverage"]),
                *zones,
                _marks(t, row),
            ]
        )
    widest = max(len(row[-1]) for row in rows)
    rows = [[*row[:-1], row[-1].ljust(widest)] for row in rows]
    dates = t.dates(table["first"].min().date(), table["last"].max().date())
    return text_table(
        f"{t('Measured and predicted, dBA', 'Измерения и расчёт, дБА')}: {dates}", head, rows, 2
    )


def _measured_zone(t: Wording, row: dict[Any, Any]) -> str:
    low, high = t.text(row["zone_low"]), t.text(row["zone_high"])
    return low if low == high else f"{t.text(row['measured_zone'])} ({low}–{high})"


def _marks(t: Wording, row: dict[Any, Any]) -> str:
    marks = []
    if row["worse"] and row["period"] == "day":
        reasons = (figure_name(t, *reason.split()) for reason in row["worse_by"].split(", "))
        marks.append(f"{t('WORSE', 'ХУЖЕ')} ({'; '.join(reasons)})")
    if row["verdict"] == "undecided" and row["period"] == "day":
        marks.append(t("undecided", "не определено"))
    marks += [t("low coverage", "мало данных")] * row["low_coverage"]
    marks += [t("provisional", "предварительно")] * row["provisional"]
    return ", ".join(marks)


def refinement_text(refinement: Refinement, saved: Path, drawn: list[Path], lang: str) -> str:
    t = Wording(lang)
    rows = [
        [name, *map(t.number, errors.values())]
        for name, errors in (
            (t("L_Aeq of a day or night", "L_Aэкв за день или ночь"), refinement.laeq_errors),
            (t("L_Amax of a flyover", "L_Aмакс одного пролёта"), refinement.lamax_errors),
        )
    ]
    head = ["", t("Before", "До"), t("Point left out", "Пункт исключён"), t("Fitted", "В подборе")]
    events = t.counted(refinement.events, "flyover|flyovers", "пролёт|пролёта|пролётов")
    lines = [
        "",
        text_table(
            f"{t('Mean absolute error, dB', 'Средняя абсолютная ошибка, дБ')} ({events})", head, rows, 1
        ),
        "",
    ]
    if drawn:
        lines.append(t("The zones, redrawn: ", "Зоны с поправками: ") + ", ".join(map(str, drawn)))
    adopt = t("To adopt the corrections, add under [zones]:", "Чтобы применить поправки, добавьте в [zones]:")
    return "\n".join([*lines, f"{adopt} corrections = '{saved.absolute()}'"])
