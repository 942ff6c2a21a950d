"""What a perfect meter and analyst would find in a simulated week. Nothing here comes from `processing`."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aeronoise.demo.simulation import TIMEZONE, Simulation
from noisecore.standards.gost import attenuation_8khz

PERIOD = ["point", "date", "period"]
_TABLE_1 = {"day": {"laeq": 65.0, "lamax": 85.0}, "night": {"laeq": 55.0, "lamax": 75.0}}
_ALLOWANCE_DB, _ALLOWANCE_FLYOVERS = 10, 10


def tenths(levels: pd.Series) -> pd.Series:
    return np.floor(levels * 10 + 0.5 + 1e-9) / 10


def heard(simulation: Simulation) -> pd.DataFrame:
    """The events that aircraft and run-ups made, and whether §2.4 and §2.5 allow measuring each."""
    measured = simulation.records["events"][["lamax", "sel", "background"]]
    events = simulation.truth.join(measured).query("source != 'other'")
    since_seven = events["time"].dt.tz_convert(TIMEZONE).dt.tz_localize(None) - pd.Timedelta(hours=7)
    weather = simulation.records["weather"]
    fair = (
        ~weather["precipitation"].to_numpy(dtype=bool)
        & (weather["wind_ms"].to_numpy() <= 5)
        & (attenuation_8khz(weather["temperature_c"], weather["humidity"]) <= 10)
    )
    # Between a fair report and a foul one, nobody can say what the weather was.
    fair &= np.append(fair[1:], True)
    report = weather["time"].searchsorted(events["time"], side="right") - 1
    return events.assign(
        date=since_seven.dt.normalize(),
        period=np.where(since_seven.dt.hour < 16, "day", "night"),
        valid=fair[report] & (tenths(events["lamax"] - events["background"]) >= 10),
    )


def levels(simulation: Simulation, events: pd.DataFrame) -> pd.DataFrame:
    """`laeq` by Appendix 1 of GOST 22283-88, and `physical` with what made no event. Silence is -inf."""
    periods = simulation.true_levels.set_index(PERIOD)
    groups = events.assign(energy=10 ** (events["sel"] / 10)).groupby(PERIOD)
    laeq = 10 * np.log10(groups["energy"].sum().reindex(periods.index) / periods["measured_s"])
    table = pd.DataFrame({"laeq": tenths(laeq), "physical": tenths(periods["laeq"])}).fillna(-np.inf)
    return table.assign(valid=groups["valid"].all().reindex(periods.index, fill_value=True)).reset_index()


@dataclass(frozen=True)
class Limits:
    """`values` has the `laeq` and `lamax` limits of each point and period."""

    values: pd.DataFrame
    allowances: bool

    def toml(self) -> str:
        lines = ["[[limits]]", 'name = "Simulated"', f"allowances = {str(self.allowances).lower()}"]
        for (point, period), row in self.values.iterrows():
            lines += [f"points.{point}.{period}_{kind} = {limit}" for kind, limit in row.items()]
        return "\n".join(lines) + "\n"

    def of(self, rows: pd.DataFrame, kind: str) -> pd.Series:
        return rows[["point", "period"]].join(self.values[kind], on=["point", "period"])[kind]


def draw_limits(rng: np.random.Generator, events: pd.DataFrame, periods: pd.DataFrame) -> Limits:
    """Table 1 for half of the points and periods. The rest get limits near their highest true levels."""
    key = ["point", "period"]
    highest = periods.groupby(key)[["laeq"]].max().join(events.groupby(key)["lamax"].max())
    table_1 = pd.DataFrame([_TABLE_1[period] for _, period in highest.index], highest.index)
    margins = rng.uniform([-2, -8], [4, 6], highest.shape)
    near = (highest + margins).clip(lower=[35, 62], axis=1).round(1).fillna(table_1)
    own = pd.Series(rng.random(len(highest)) < 0.5, highest.index)
    return Limits(near.where(own, table_1, axis=0), allowances=bool(rng.random() < 0.7))


def judged(events: pd.DataFrame, limits: Limits) -> pd.DataFrame:
    """Add `over` the limit, `violation`, and `provable`: a violation that valid events alone show."""
    excess = tenths(events["lamax"] - limits.of(events, "lamax"))
    over = excess > 0
    allowable = (events["period"] == "day") & (events["source"] == "aircraft") & (excess <= _ALLOWANCE_DB)

    def beyond_allowance(counted: pd.Series) -> pd.Series:
        claims = events[counted & allowable & limits.allowances]
        flyover = claims.groupby(["point", "date", "flight", "movement_time"], sort=False).ngroup()
        turn = flyover.groupby([claims["point"], claims["date"]]).rank(method="dense")
        return counted & ~(turn.reindex(events.index) <= _ALLOWANCE_FLYOVERS)

    return events.assign(
        over=over, violation=beyond_allowance(over), provable=beyond_allowance(over & events["valid"])
    )
