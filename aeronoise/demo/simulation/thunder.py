"""Thunderstorms: one source that several points hear, each after the sound's travel time."""

import numpy as np
import pandas as pd

from aeronoise.demo.simulation.airport import Listener
from aeronoise.demo.simulation.sound import NOISES, Sounds
from aeronoise.demo.simulation.weather import STEP_S, weather_at

_DRY_SHARE = 0.15
_CHANNEL_HEIGHT_M = 800
# Thunder is low in pitch, so the air takes little of it.
_ABSORPTION_DB_M = 0.001


def simulate_strikes(rng: np.random.Generator, weather: pd.DataFrame, storms: int) -> pd.DataFrame:
    """Each storm strikes 4 to 15 times in half an hour, mostly in rain if any falls."""
    rain = weather["precipitation"].to_numpy()[:-1]
    weights = np.where(rain, (1 - _DRY_SHARE) / max(rain.sum(), 1), _DRY_SHARE / max((~rain).sum(), 1))
    starts = rng.choice(len(rain), storms, p=weights / weights.sum()) * STEP_S
    storm = np.repeat(np.arange(storms), rng.integers(4, 16, storms))
    second = starts[storm] + rng.uniform(0, STEP_S - 120, len(storm))
    return pd.DataFrame(
        {
            "second": second,
            "along_m": rng.normal(rng.uniform(-9000, 9000, storms)[storm], 2500),
            "left_m": rng.normal(rng.uniform(-4000, 4000, storms)[storm], 2500),
            "db_at_1km": np.minimum(rng.normal(95, 4, len(storm)), 100),
            "sound_ms": weather_at(weather, "sound_ms", second),
        }
    )


def thunder(strikes: pd.DataFrame, point: Listener) -> Sounds:
    """A clap that dies away, and rumbles the longer the farther it has come."""
    across = np.hypot(strikes["along_m"] - point.along_m, strikes["left_m"] - point.left_m)
    slant = np.hypot(np.asarray(across), _CHANNEL_HEIGHT_M)
    peak = strikes["db_at_1km"].to_numpy() - 20 * np.log10(slant / 1000) - _ABSORPTION_DB_M * (slant - 1000)
    clock = np.arange(-4, 120)
    fall_db_s = np.interp(slant, [1000, 10_000], [3, 0.8])
    level = peak[:, None] - np.where(clock < 0, -15 * clock, fall_db_s[:, None] * clock)
    heard_at = (strikes["second"] + slant / strikes["sound_ms"]).round().to_numpy(dtype=np.int64)
    return Sounds(np.full(len(strikes), -1 - NOISES.index("thunder")), heard_at + clock[0], level)
