"""Appendix 3, fourth part: noise by operation, type and airline; and the traffic behind it."""

import pandas as pd

from reports.bulletin.figures import Figures
from reports.parts.cells import (
    figure_columns,
    period_columns,
    ranked_cells,
    ranked_columns,
    rows_of,
    share_cell,
    shortened,
)
from reports.render.blocks import Block, Column, Heading, Paragraph, Rows, Table
from reports.wording import Wording, capital

TYPES_SHOWN = 20
AIRLINES_SHOWN = 15
COMPARED_SHOWN = 24


def statistics(figures: Figures, t: Wording) -> list[Block]:
    heading = Heading(t("Noise by operation, type and airline", "Шум по операциям, типам ВС и авиакомпаниям"))
    if figures.operations.empty:
        return [
            heading,
            Paragraph(t("No aircraft noise was recorded.", "Авиационный шум не зарегистрирован.")),
        ]
    about = t(
        "Rows are ranked by their share of the sound energy that all the points received. The mean is an "
        "energy mean. Both depend on which points an aircraft passes, so only the like-for-like differences "
        "say which is louder. An event whose flight is in doubt is put down to no type or airline. The "
        "appendix gives the same figures for each point.",
        "Строки упорядочены по доле в звуковой энергии, принятой всеми пунктами. Среднее значение — "
        "энергетическое. И доля, и среднее зависят от того, над какими пунктами проходят полёты, поэтому о "
        "шумности следует судить по разнице в равных условиях. События с сомнительным рейсом не отнесены ни "
        "к типу ВС, ни к авиакомпании. Данные по пунктам приведены в приложении.",
    )
    return [
        heading,
        Paragraph(about),
        _operations(figures, t),
        _types(figures, t),
        _airlines(figures, t),
        *_like_for_like(figures, t),
    ]


def _operations(figures: Figures, t: Wording) -> Table:
    rows = [
        [capital(t.operation(row["operation"])), *ranked_cells(row, t)] for row in rows_of(figures.operations)
    ]
    columns = [Column(t("Operation", "Операция"), wide=True), *ranked_columns(t)]
    return Table(columns, rows, t("By operation", "По операциям"), small=True)


def _types(figures: Figures, t: Wording) -> Table:
    columns = [
        Column(t("No.", "№"), numeric=True),
        Column(t("Type", "Тип ВС"), wide=True),
        Column(t("Operation", "Операция")),
        *ranked_columns(t),
        Column(t("Like for like, dB", "В равных условиях, дБ"), numeric=True),
    ]
    rows = [
        [
            str(row["rank"]),
            t.aircraft(row["designator"]),
            t.operation(row["operation"]),
            *ranked_cells(row, t),
            t.number(row["difference"], signed=True),
        ]
        for row in rows_of(figures.types.head(TYPES_SHOWN))
    ]
    footnote = t(
        "Like for like: the type's mean L_Amax less that of all other types at the same point in the same "
        "operation. ",
        "В равных условиях: средний L_Aмакс типа за вычетом среднего для остальных типов в том же пункте при "
        "той же операции. ",
    )
    footnote += shortened(len(rows), len(figures.types), t)
    return Table(columns, rows, t("By aircraft type", "По типам ВС"), footnote, small=True)


def _airlines(figures: Figures, t: Wording) -> Table:
    columns = [Column(t("No.", "№"), numeric=True), Column(t("Airline", "Авиакомпания"), wide=True)]
    rows = [
        [str(row["rank"]), t.airline(row["airline"]), *ranked_cells(row, t)]
        for row in rows_of(figures.airlines.head(AIRLINES_SHOWN))
    ]
    footnote = shortened(len(rows), len(figures.airlines), t)
    return Table(columns + ranked_columns(t), rows, t("By airline", "По авиакомпаниям"), footnote, small=True)


def _like_for_like(figures: Figures, t: Wording) -> list[Block]:
    heading = Heading(t("Airlines, like for like", "Авиакомпании в равных условиях"), level=2)
    compared = figures.like_for_like
    about = t(
        "Each airline's mean L_Amax is set against that of the other airlines at the same point, in the same "
        "operation and with the same type. Each such group needs five confirmed events on both sides. ",
        "Средний L_Aмакс авиакомпании сопоставлен со средним для остальных авиакомпаний в том же пункте, при "
        "той же операции и для того же типа ВС. В каждой такой группе нужно не менее пяти "
        "подтверждённых событий с каждой стороны. ",
    )
    if compared.empty:
        return [
            heading,
            Paragraph(about + t("This month has no such group.", "В этом месяце таких групп нет.")),
        ]
    about += t(
        "A plus means louder. Weight and route are not allowed for, and a small sample is weak evidence.",
        "Плюс означает «шумнее». Масса ВС и маршрут не учитываются; при малой выборке вывод ненадёжен.",
    )
    columns = [
        Column(t("Airline", "Авиакомпания"), wide=True),
        Column(t("Difference, dB", "Разница, дБ"), numeric=True),
        *figure_columns(
            t("Sample", "Объём выборки"),
            t("groups", "групп"),
            t("own events", "своих событий"),
            t("others' events", "событий остальных"),
        ),
    ]
    rows = [
        [
            t.airline(row["airline"]),
            t.number(row["difference"], signed=True),
            *(t.count(row[name]) for name in ("groups", "events", "peer_events")),
        ]
        for row in rows_of(_best_sampled(compared))
    ]
    footnote = shortened(len(rows), len(compared), t)
    if footnote:
        footnote = t("The largest samples are shown. ", "Приведены наибольшие выборки. ") + footnote
    return [heading, Paragraph(about), Table(columns, rows, footnote=footnote, small=True)]


def _best_sampled(compared: pd.DataFrame) -> pd.DataFrame:
    return compared.nlargest(COMPARED_SHOWN, "events").sort_index()


def traffic(figures: Figures, t: Wording) -> list[Block]:
    blocks: list[Block] = [
        Heading(t("Runway use and engine run-ups", "Использование ВПП и опробование двигателей"))
    ]
    if figures.runways.empty and figures.runups.empty:
        text = t(
            "There is no movement log and no track for this month, so runway use and run-ups are not known.",
            "За этот месяц нет ни журнала полётов, ни траекторий, поэтому сведений об использовании ВПП и "
            "опробовании двигателей нет.",
        )
        return [*blocks, Paragraph(text)]
    if len(figures.runways):
        blocks.append(_runways(figures, t))
    none = Paragraph(t("No engine run-up was logged.", "Опробований двигателей не зарегистрировано."))
    return [*blocks, _runups(figures, t) if len(figures.runups) else none]


def _runways(figures: Figures, t: Wording) -> Table:
    columns = [
        Column(t("Operation", "Операция"), wide=True),
        Column(t("Runway", "ВПП")),
        *period_columns(t("Movements", "Число операций"), t),
        Column(t("Share of the operation", "Доля в операциях этого вида"), numeric=True, wide=True),
    ]
    rows: Rows = [
        [
            capital(t.operation(row["operation"])),
            t.text(row["runway"]),
            t.count(row["day"]),
            t.count(row["night"]),
            share_cell(row["use_share"], t),
        ]
        for row in rows_of(figures.runways)
    ]
    return Table(columns, rows, t("Runways", "Взлётно-посадочные полосы"), small=True)


def _runups(figures: Figures, t: Wording) -> Table:
    columns = [
        Column(t("Pad", "Площадка"), wide=True),
        Column(t("Period", "Время суток")),
        Column(t("Run-ups", "Опробований"), numeric=True),
        Column(t("Minutes in all", "Общее время, мин"), numeric=True),
    ]
    rows = [
        [t.text(row["pad"]), t.term("period", row["period"]), t.count(row["tests"]), t.count(row["minutes"])]
        for row in rows_of(figures.runups)
    ]
    footnote = t("Their noise at each point is in part 3.", "Их шум в каждом пункте приведён в разделе 3.")
    return Table(columns, rows, t("Engine run-ups", "Опробование двигателей"), footnote, small=True)
