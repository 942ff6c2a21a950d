"""The charts of a point and of a month."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from noisecore.language import msg_in
from processing.doubts import Doubt, has
from reports.parts.svg import Axes, ticks
from reports.render.blocks import Picture
from reports.wording import Wording

THIRD, FULL = (163, 92), (496, 105)
DAILY_COLUMNS = [
    "point",
    "date",
    "laeq",
    "limit",
    "coverage",
    "laeq_low",
    "laeq_high",
    "range_matters",
    "doubts",
]
PERIODS = ("day", "night")
_PLAIN_RANGE_DB = (40, 70)
_LETTERS_ACROSS = 120


def _level_ticks(*levels: ArrayLike) -> dict[int, str]:
    values = np.concatenate([np.asarray(series, dtype=float) for series in levels])
    values = values[~np.isnan(values)]
    low, high = (values.min() - 1, values.max() + 1) if values.size else _PLAIN_RANGE_DB
    return {value: str(value) for value in ticks(low, max(high, low + 10))}


def _count_ticks(highest: float, t: Wording) -> dict[int, str]:
    return {value: t.count(value) for value in ticks(0, highest, most=4)}


def _date_labels(dates: Sequence[date], every: int, t: Wording) -> dict[float, str]:
    one_month = dates[0].replace(day=1) == dates[-1].replace(day=1)
    step = every if one_month else max(2, len(dates) // 10)
    return {
        i: str(day.day) if one_month else t.short_date(day) for i, day in enumerate(dates) if i % step == 0
    }


def _period_legend(axes: Axes, t: Wording) -> None:
    axes.legend(**{period: t.term("period", period) for period in PERIODS})


def daily_levels(daily: pd.DataFrame, t: Wording, size: tuple[int, int] = THIRD) -> Picture:
    """One point's day, night and 24 hours of every date, in that order, with `limit`."""
    levels, limits, coverage, lows, highs, loose, doubts = (
        daily[name].to_numpy().reshape(-1, 3).T for name in DAILY_COLUMNS[2:]
    )
    dates = daily["date"].to_numpy(dtype="datetime64[D]")[::3].tolist()
    days = np.arange(len(dates))
    title = t("By date, dBA")
    axes = Axes(size, title, (-0.5, len(dates) - 0.5), _level_ticks(*levels[:2], *limits))
    axes.shade(days[coverage[2] == 0].tolist())
    for index, period in enumerate(PERIODS):
        level, ranged = levels[index], loose[index]
        unsure = ranged | has(doubts[index], Doubt.low_coverage)
        axes.line(np.add.outer(days, [-0.5, 0.5]).ravel(), limits[index].repeat(2), period, dashed=True)
        axes.line(days, np.where(unsure, np.nan, level), period)
        # Apart, so that the day's range does not hide the night's.
        beside = days + 0.3 * (index - 0.5)
        axes.whiskers(beside[ranged], lows[index][ranged], highs[index][ranged], period)
        axes.dots(days[~unsure], level[~unsure], period)
        axes.dots(beside[unsure], level[unsure], period, hollow=True)
    axes.x_labels(_date_labels(dates, 5 if size == THIRD else 1, t))
    _period_legend(axes, t)
    return Picture(axes.svg(), title)


def maxima(distribution: pd.DataFrame, limits: dict[str, list[float]], t: Wording) -> Picture:
    """One point's events by class of L_Amax, night below day, with the limits of each period."""
    tops, events = distribution["up_to"].to_numpy(), distribution["events"].to_numpy()
    marked = [limit for values in limits.values() for limit in values]
    scale = ticks(min([*marked, *tops]) - 2, max([*marked, *tops]) + 2, most=7)
    at_night = (distribution["period"] == "night").to_numpy()
    both, night = (np.bincount(tops, counts, scale[-1] + 1) for counts in (events, events * at_night))
    title = t("Events by maximum level, dBA")
    axes = Axes(THIRD, title, (scale[0], scale[-1]), _count_ticks(both.max(), t))
    for period, counts in zip(PERIODS, (both, night), strict=True):
        axes.bars(np.arange(len(counts)) - 0.5, counts, period, width=0.85)
    for period, values in limits.items():
        for limit in values:
            axes.upright(limit, period)
    axes.x_labels({value: str(value) for value in scale})
    return Picture(axes.svg(), title)


def hourly(profile: pd.DataFrame, t: Wording) -> Picture:
    title = t("By hour, dBA")
    axes = Axes(THIRD, title, (0, 24), _level_ticks(profile["laeq"], profile["laeq_total"]))
    middles, levels = profile["hour"].to_numpy() + 0.5, profile["laeq"].to_numpy()
    for period in PERIODS:
        own = (profile["period"] == period).to_numpy()
        axes.bars(middles[own], levels[own], period, pale=True)
        axes.bars(middles[own], profile["laeq_sure"].to_numpy()[own], period)
    if profile["laeq_total"].notna().any():
        axes.line(middles, profile["laeq_total"], "ink")
        axes.legend(ink=t("all sound"))
    axes.x_labels({hour: str(hour) for hour in range(0, 25, 3)})
    return Picture(axes.svg(), title)


def levels_by_point(verdicts: pd.DataFrame, t: Wording) -> Picture:
    if verdicts["range_matters"].any():
        title = t("The month's equivalent level and its limit (dashed), dBA; whiskers show its range")
    else:
        title = t("The month's equivalent level and its limit (dashed), dBA")
    points = verdicts["point"].unique()
    axes = Axes(FULL, title, (-0.5, len(points) - 0.5), _level_ticks(verdicts["laeq"], verdicts["limit"]))
    for period, shift in zip(PERIODS, (-0.17, 0.17), strict=True):
        rows, places = verdicts[verdicts["period"] == period], np.arange(len(points)) + shift
        loose = rows["range_matters"].to_numpy()
        axes.bars(places[loose], rows["laeq"][loose], period, width=0.3, pale=True)
        axes.bars(places, rows["laeq"].mask(loose, rows["laeq_low"]), period, width=0.3)
        axes.whiskers(places[loose], rows["laeq_low"][loose], rows["laeq_high"][loose], "ink")
        axes.line(
            np.add.outer(places, [-0.2, 0.2, 0]).ravel(),
            np.outer(rows["limit"], [1, 1, np.nan]).ravel(),
            "ink",
            dashed=True,
        )
    axes.x_labels({index: point[-(_LETTERS_ACROSS // len(points)) :] for index, point in enumerate(points)})
    _period_legend(axes, t)
    return Picture(axes.svg(), title)


def violations_by_date(violations: pd.DataFrame, daily: pd.DataFrame, t: Wording) -> Picture:
    measured = daily.groupby("date")["coverage"].max()
    both, night = (
        rows["date"].value_counts().reindex(measured.index, fill_value=0)
        for rows in (violations, violations[violations["period"] == "night"])
    )
    title = t("Violations by date")
    days = np.arange(len(measured))
    axes = Axes(FULL, title, (-0.5, len(days) - 0.5), _count_ticks(both.max(), t))
    axes.shade(days[measured == 0].tolist())
    axes.bars(days, both, "day", width=0.7)
    axes.bars(days, night, "night", width=0.7)
    axes.x_labels(_date_labels([day.date() for day in measured.index], 1, t))
    if (measured == 0).any():
        axes.legend(gap=t(msg_in("chart legend", "not measured")))
    _period_legend(axes, t)
    return Picture(axes.svg(), title)
