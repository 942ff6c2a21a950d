"""Where the points stand and what limits hold there; the map; where complaints come from."""

import io
from dataclasses import dataclass
from datetime import date

from noisecore.language import msg, msg_in
from noisecore.settings import Settings
from processing.prediction.maps.mapping import ZoneMap
from processing.prediction.notes import Note
from reports.bulletin.figures import Figures
from reports.parts.cells import (
    figure_columns,
    keyed,
    limit_sources,
    period_columns,
    point_column,
    rows_of,
    share_cell,
)
from reports.render.blocks import (
    Block,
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
_NO_PREDICTION = msg("No zones were predicted, for want of the airfield's layout or its traffic.")
# The zones' own notes tell an operator what to configure, which is of no use to the public.
_FOR_THE_PUBLIC = {
    **dict.fromkeys(("no_model", "no_geometry", "no_traffic"), _NO_PREDICTION),
    "plan_traffic": msg("The planned traffic was used."),
    "estimated_types": msg("The noise groups of these types are estimates: {names}."),
    "estimated_runups": msg("The run-up groups of these types are estimates: {names}."),
    "no_heading": msg("Aircraft are taken to face north on these pads: {names}."),
    "unknown_types": msg("Unknown types are taken as jets of group {group}: {names}."),
    "generic_aircraft": msg("The levels of these types are approximate, from generic aircraft: {names}."),
    "assumed_aircraft": msg("Unknown types are taken for a generic narrow-body jet: {names}."),
    "substituted_aircraft": msg("These types are calculated from the data of others: {names}."),
    "no_spread": msg(
        "The spread of flights about routes {names} is not allowed for, so the zones are drawn too narrow."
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
        t(_FOR_THE_PUBLIC[code], **dict(zip(("names", "group"), note.values, strict=False)))
        if code in _FOR_THE_PUBLIC
        else say(note, t.lang)
        for code, note in notes.items()
        if code not in ("strange_points", "usual_level")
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
    blocks: list[Block] = [Heading(t("Monitoring points and their limits"))]
    if atlas.svg:
        blocks.append(Pictures([Picture(atlas.svg, t("Map of the points"))]))
    if figures.points["lat"].isna().all():
        blocks.append(Paragraph(t("The positions of the points are not given.")))
    blocks.append(_limits(figures, t))
    if len(figures.aircraft_limits):
        blocks.append(_aircraft_limits(figures, t))
    return blocks


def _limits(figures: Figures, t: Wording) -> Table:
    placed = figures.points["lat"].notna().any()
    dated = figures.points["point"].duplicated().any()
    columns = [
        point_column(t),
        *[Column(t(msg_in("column", "From")))] * int(dated),
        *figure_columns(t("Position, °"), t("lat."), t("long.")) * int(placed),
        *period_columns(t("Limit of L_Aeq, dBA"), t),
        *period_columns(t("Limit of L_Amax, dBA"), t),
        Column(t("Basis"), wide=True),
    ]
    own = t("the point's own")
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
    footnote = t("Limits: {names}.", names="; ".join(limit_sources(figures.points, t)))
    return Table(columns, rows, footnote=footnote, small=True)


def _aircraft_limits(figures: Figures, t: Wording) -> Table:
    every = t("all")
    columns = [
        Column(t("Types"), wide=True),
        Column(t("Groups")),
        Column(t("Points"), wide=True),
        Column(t("Operation")),
        *period_columns(t("L_Amax, dBA"), t),
        Column(t("Basis"), wide=True),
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
    return Table(columns, rows, t("Limits for particular aircraft"), small=True)


def complaints(figures: Figures, t: Wording) -> list[Block]:
    heading = Heading(t(msg_in("part of a bulletin", "Complaints")))
    counts = {key: row["complaints"] for key, row in keyed(figures.complaints, "by", "key").items()}
    if not counts:
        return [heading, Paragraph(t("No complaint was registered."))]
    total, night = counts["all", "complaints"], counts["period", "night"]
    text = t(
        "Complaints about noise in this month: {total}, of which {night} about the night.",
        total=t.count(total),
        night=t.count(night),
    )
    if people := counts["all", "complainants"]:
        text += " " + t("Complainants: {count}.", count=t.count(people))
    if houses := counts.get(("all", "places")):
        text += " " + t("Places that they came from: {count}.", count=t.count(houses))
    if unknown := total - counts.get(("all", "placed"), 0):
        text += " " + t("Complaints whose place is not known: {count}.", count=t.count(unknown))
    far = t("no point nearby")
    listings = (("verdict", t("What the check found")), ("point", t("Nearest point")))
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
            Column(t(msg_in("column of counts", "Complaints")), numeric=True),
            Column(t("Share"), numeric=True, wide=True),
        ]
        blocks.append(Table(columns, rows))
    return blocks
