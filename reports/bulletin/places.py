"""Where the points stand and what limits hold there; the zones; where complaints come from."""

import io
from dataclasses import dataclass
from datetime import date

from noisecore.settings import Settings
from processing.prediction.mapping import ZoneMap
from processing.prediction.notes import Note
from reports.bulletin.figures import Figures
from reports.parts.cells import (
    figure_columns,
    keyed,
    limit_sources,
    marked_table,
    period_columns,
    point_column,
    rows_of,
    share_cell,
)
from reports.render.blocks import (
    Block,
    Bullets,
    Cell,
    Column,
    Heading,
    Paragraph,
    Picture,
    Pictures,
    Rows,
    Table,
)
from reports.wording import Wording, capital, missing
from reports.zones.wording import say

_MAP_INCHES = (7.6, 5.4)
_NO_PREDICTION = (
    "No zones were predicted, for want of the airfield's layout or its traffic.",
    "Расчётные зоны не определялись: не заданы схема аэродрома или интенсивность полётов.",
)
# The zones' own notes tell an operator what to configure, which is of no use to the public.
_FOR_THE_PUBLIC = {
    **dict.fromkeys(("no_model", "no_geometry", "no_traffic"), _NO_PREDICTION),
    "plan_traffic": ("The planned traffic was used.", "Использована плановая интенсивность полётов."),
    "estimated_types": (
        "The noise groups of these types are estimates: {0}.",
        "Группы этих типов ВС оценочные: {0}.",
    ),
    "estimated_runups": (
        "The run-up groups of these types are estimates: {0}.",
        "Группы этих типов ВС при опробовании двигателей оценочные: {0}.",
    ),
    "no_heading": (
        "Aircraft are taken to face north on these pads: {0}.",
        "Принято, что на этих площадках ВС стоят носом на север: {0}.",
    ),
    "unknown_types": (
        "Unknown types are taken as jets of group {1}: {0}.",
        "Неизвестные типы ВС приняты за реактивные группы {1}: {0}.",
    ),
    "no_spread": (
        "The spread of flights about routes {0} is not allowed for, so the zones are drawn too narrow.",
        "Разброс траекторий на маршрутах {0} не учтён, поэтому ширина зон занижена.",
    ),
}


@dataclass(frozen=True)
class Atlas:
    """The map as SVG, if anything has a position, and what must be said of the predicted zones."""

    svg: str | None
    notes: list[str]


def zone_notes(of_points: list[Note], of_map: list[Note], t: Wording) -> list[str]:
    """Each kind of note once."""
    notes = {note.code: note for note in [*of_map, *of_points]}
    return [
        t(*_FOR_THE_PUBLIC[code]).format(*note.values) if code in _FOR_THE_PUBLIC else say(note, t.lang)
        for code, note in notes.items()
        if code != "strange_points"
    ]


def map_svg(settings: Settings, zone_map: ZoneMap | None, day: date, t: Wording) -> str | None:
    # matplotlib takes half a second to load, which a bulletin without a map is spared.
    from matplotlib.figure import Figure

    from reports.zones.picture import draw_map

    figure, out = Figure(figsize=_MAP_INCHES), io.StringIO()
    if not draw_map(figure, settings, zone_map, t.lang, day):
        return None
    figure.savefig(out, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return out.getvalue()


def points(figures: Figures, atlas: Atlas, t: Wording) -> list[Block]:
    blocks: list[Block] = [
        Heading(t("Monitoring points and their limits", "Пункты контроля и допустимые уровни"))
    ]
    if atlas.svg:
        blocks.append(Pictures([Picture(atlas.svg, t("Map of the points", "Схема размещения пунктов"))]))
    if figures.points["lat"].isna().all():
        blocks.append(
            Paragraph(
                t("The positions of the points are not given.", "Координаты пунктов контроля не заданы.")
            )
        )
    blocks.append(_limits(figures, t))
    if len(figures.aircraft_limits):
        blocks.append(_aircraft_limits(figures, t))
    return blocks


def _limits(figures: Figures, t: Wording) -> Table:
    placed = figures.points["lat"].notna().any()
    dated = figures.points["point"].duplicated().any()
    columns = [
        point_column(t),
        *[Column(t("From", "С даты"))] * int(dated),
        *figure_columns(t("Position, °", "Координаты, °"), t("lat.", "широта"), t("long.", "долгота"))
        * int(placed),
        *period_columns(t("Limit of L_Aeq, dBA", "Норма L_Aэкв, дБА"), t),
        *period_columns(t("Limit of L_Amax, dBA", "Норма L_Aмакс, дБА"), t),
        Column(t("Basis", "Основание"), wide=True),
    ]
    own = t("the point's own", "нормы пункта")
    rows = [
        [
            f"{row['point']} {'' if missing(row['name']) else row['name']}",
            *[t.date(row["since"])] * int(dated),
            *[t.number(row["lat"], 5), t.number(row["lon"], 5)] * int(placed),
            *(t.brief(row[name]) for name in ("day_laeq", "night_laeq", "day_lamax", "night_lamax")),
            own if row["own"] else t.limit_name(row["limit_name"]),
        ]
        for row in rows_of(figures.points)
    ]
    footnote = f"{t('Limits', 'Нормы')}: {'; '.join(limit_sources(figures.points, t))}."
    return Table(columns, rows, footnote=footnote, small=True)


def _aircraft_limits(figures: Figures, t: Wording) -> Table:
    every = t("all", "все")
    columns = [
        Column(t("Types", "Типы ВС"), wide=True),
        Column(t("Groups", "Группы")),
        Column(t("Points", "Пункты"), wide=True),
        Column(t("Operation", "Операция")),
        *period_columns(t("L_Amax, dBA", "L_Aмакс, дБА"), t),
        Column(t("Basis", "Основание"), wide=True),
    ]
    rows = [
        [
            t.text(row["aircraft_types"]),
            t.text(row["niisf_groups"]),
            row["points"] or every,
            every if missing(row["operation"]) else t.term("operation", row["operation"]),
            t.brief(row["day_lamax"]),
            t.brief(row["night_lamax"]),
            row["limit_name"],
        ]
        for row in rows_of(figures.aircraft_limits)
    ]
    return Table(
        columns, rows, t("Limits for particular aircraft", "Нормы для отдельных типов ВС"), small=True
    )


def zones(figures: Figures, atlas: Atlas, t: Wording) -> list[Block]:
    heading = Heading(t("Measured and predicted zones", "Фактические и расчётные зоны"))
    about = Paragraph(
        t(
            "The zones are those of the NIISF recommendations of 1987, from А, where building is not "
            "restricted, to Г, the noisiest. The worst of a point's four levels decides its zone.",
            "Зоны приняты по рекомендациям НИИСФ 1987 г.: от А, где застройка не ограничивается, до самой "
            "шумной Г. Зону пункта определяет худший из четырёх уровней.",
        )
    )
    predicted = figures.zones["predicted_zone"].notna().any()
    measured, calculated = t("meas.", "факт"), t("pred.", "расчёт")
    quantities = [(kind, period) for kind in ("laeq", "lamax") for period in ("day", "night")]
    sides = {"measured": measured, "predicted": calculated} if predicted else {"measured": measured}
    columns = [point_column(t), *figure_columns(t("Zone", "Зона"), *sides.values())]
    for kind, period in quantities:
        columns += figure_columns(f"{t.term('kind', kind)}, {t.term('period', period)}", *sides.values())
    compared = keyed(figures.zones, "point", "first", "period")
    moved = figures.zones.groupby("point")["first"].nunique() > 1
    rows = []
    for point, first in dict.fromkeys(key[:2] for key in compared):
        day, night = compared[point, first, "day"], compared[point, first, "night"]
        since = f" ({t.short_date(first)} – {t.short_date(day['last'])})" if moved[point] else ""
        marks = "*" * (day["low_coverage"] or night["low_coverage"])
        marks += "†" * (day["provisional"] or night["provisional"])
        rows.append(
            [
                figures.point_names.get(point, point) + since,
                Cell(t.text(day["measured_zone"]), "bad" if day["worse"] else "plain", marks),
                *[t.text(day["predicted_zone"])] * int(predicted),
                *(
                    t.number(compared[point, first, period][f"{side}_{kind}"], 0)
                    for kind, period in quantities
                    for side in sides
                ),
            ]
        )
    footnote = t(
        "Levels, measured and predicted, are in whole dBA, as zoning takes them.",
        "Уровни округлены до целых дБА.",
    )
    if figures.zones["worse"].any():
        footnote += t(" A red zone is worse than predicted.", " Красным выделены зоны хуже расчётных.")
    table = marked_table(columns, rows, t, footnote=footnote, small=True)
    return [heading, about, table, *[Bullets(atlas.notes, small=True)] * bool(atlas.notes)]


def complaints(figures: Figures, t: Wording) -> list[Block]:
    heading = Heading(t("Complaints", "Жалобы населения"))
    counts = {key: row["complaints"] for key, row in keyed(figures.complaints, "by", "key").items()}
    if not counts:
        return [heading, Paragraph(t("No complaint was registered.", "Жалоб не зарегистрировано."))]
    total, night = counts["all", "complaints"], counts["period", "night"]
    text = t(
        f"Complaints about noise in this month: {t.count(total)}, of which {t.count(night)} about the night.",
        f"Жалоб на шум за этот месяц: {t.count(total)}, из них на шум ночью: {t.count(night)}.",
    )
    if people := counts["all", "complainants"]:
        text += t(f" Complainants: {t.count(people)}.", f" Заявителей: {t.count(people)}.")
    far = t("no point nearby", "вдали от пунктов")
    listings = (
        ("verdict", t("What the check found", "Результат проверки")),
        ("point", t("Nearest point", "Ближайший пункт")),
    )
    blocks: list[Block] = [heading, Paragraph(text)]
    for listing, title in listings:
        rows: Rows = [
            [
                capital(
                    t.term("complaint", key) if by == "verdict" else figures.point_names.get(key, key or far)
                ),
                t.count(count),
                share_cell(count / total, t),
            ]
            for (by, key), count in counts.items()
            if by == listing and count
        ]
        columns = [
            Column(title, wide=True),
            Column(t("Complaints", "Жалоб"), numeric=True),
            Column(t("Share", "Доля"), numeric=True, wide=True),
        ]
        blocks.append(Table(columns, rows))
    return blocks
