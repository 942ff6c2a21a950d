"""A mild southern climate, reported every half hour."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from aeronoise.demo.simulation.airport import HEADING_DEG
from noisecore.decibels import Floats

STEP_S = 1800
_TAILWIND_LIMIT_MS = 0.7


def simulate_weather(rng: np.random.Generator, start: pd.Timestamp, seconds: int) -> pd.DataFrame:
    """The weather record's fields, with the runway in use and the air's effect on sound. `start` is local."""
    times = pd.date_range(start, periods=seconds // STEP_S + 1, freq=f"{STEP_S}s", unit="us")

    def drift(hours: float) -> Floats:
        """Noise of unit spread that keeps its value for about so long."""
        memory = np.exp(-STEP_S / 3600 / hours)
        shocks = rng.normal(size=len(times)) * np.sqrt(1 - memory**2)
        shocks[0] = rng.normal()
        return np.asarray(lfilter([1], [1, -memory], shocks))

    summer = -np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 20) / 365)
    afternoon = np.cos(2 * np.pi * (times.hour.to_numpy() + times.minute.to_numpy() / 60 - 15) / 24)
    rain = drift(5) > 1.55
    temperature = 14 + 10 * summer + 3 * afternoon + 2.5 * drift(60)
    humidity = np.clip(78 - 10 * summer - 9 * afternoon + 6 * drift(20) + 18 * rain, 25, 100)
    from_east, from_north = -1.1 + 2.3 * drift(30), -0.5 + 1.5 * drift(30)
    wind = np.hypot(from_east, from_north) * (1 + 0.2 * afternoon)
    direction = np.arctan2(from_east, from_north)
    tailwind_on_24 = pd.Series(wind * np.cos(direction - np.radians(HEADING_DEG)))
    settled = tailwind_on_24.rolling(8, min_periods=1, center=True).mean()
    return pd.DataFrame(
        {
            "time": times.tz_convert("UTC"),
            "wind_ms": wind.round(1),
            "wind_direction": (np.degrees(direction) % 360).round(-1),
            "temperature_c": temperature.round(1),
            "humidity": humidity.round(),
            "precipitation": rain,
            "runway": np.where(settled > _TAILWIND_LIMIT_MS, "06", "24"),
            "absorption_db_m": absorption_db_m(temperature, humidity),
            "sound_ms": 331.3 * np.sqrt(1 + temperature / 273.15),
        }
    )


def weather_at(weather: pd.DataFrame, column: str, seconds: Floats) -> Floats:
    """A column's value at so many seconds after the start."""
    rows = np.clip(seconds // STEP_S, 0, len(weather) - 1).astype(int)
    return np.asarray(weather[column].to_numpy()[rows])


def absorption_db_m(temperature_c: Floats, humidity: Floats, frequency_hz: float = 800) -> Floats:
    """ISO 9613-1 at sea level. 800 Hz stands for the A-weighted sound of a distant aircraft."""
    kelvin = temperature_c + 273.15
    warmth = kelvin / 293.15
    vapour = humidity * 10 ** (4.6151 - 6.8346 * (273.16 / kelvin) ** 1.261)
    oxygen_hz = 24 + 4.04e4 * vapour * (0.02 + vapour) / (0.391 + vapour)
    nitrogen_hz = warmth**-0.5 * (9 + 280 * vapour * np.exp(-4.17 * (warmth ** (-1 / 3) - 1)))
    squared = frequency_hz**2
    relaxation = 0.01275 * np.exp(-2239.1 / kelvin) / (oxygen_hz + squared / oxygen_hz)
    relaxation += 0.1068 * np.exp(-3352 / kelvin) / (nitrogen_hz + squared / nitrogen_hz)
    return np.asarray(8.686 * squared * (1.84e-11 * warmth**0.5 + warmth**-2.5 * relaxation))
