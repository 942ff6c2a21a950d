"""How far one point's clock was off on each day, from how its events' lags line up with other days'."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.fft import irfft, rfft
from numpy.typing import NDArray

from processing.correlation.clocks.lags import CERTAIN, Marks
from processing.correlation.common.arrays import Floats, Ints, Mask, bell

Spectra = NDArray[np.complex128]

_BIN_S, _BINS = 8.0, 256
_REACH_S = _BIN_S * _BINS / 2
_LAGS = (np.arange(_BINS) + 0.5) * _BIN_S - _REACH_S
_SHIFTS = np.fft.fftfreq(_BINS, 1 / (_BINS * _BIN_S))
_TURNS = -2j * np.pi * np.fft.rfftfreq(_BINS, _BIN_S)
_BLUR = np.exp((_TURNS**2).real * _BIN_S**2 / 2)
# Keeps one chance coincidence at a quiet airport from looking certain.
_LEAST_VARIANCE = 0.06
# If this share of the days line up as they stand, the clock has not moved far.
_STEADY_DAYS = 0.7
_TRACK_SPREAD_S, _LOG_SPREAD_S = 6.0, 60.0


@dataclass(frozen=True)
class DailyOffsets:
    """For each day: the middle of its events, its offset from the pattern, and how certain that is.

    `pattern` is [way, bin], the lags of all days lined up. `pattern_offset_s` is how far that lies from
    where flights are expected: exact with tracks, good to a minute or two with a log, NaN if unclear.
    `width_s` is how widely the lags of one way scatter.
    """

    seconds: Floats
    offset_s: Floats
    certainty: Floats
    pattern: Floats
    pattern_offset_s: float
    width_s: float

    def fit(self, seconds: Floats, marks: Marks) -> Floats:
        """How well each of some corrected times follows the pattern."""
        event, way, lag = marks.lags(seconds, _REACH_S)
        return np.bincount(event, self.pattern[way, _bins(lag)].clip(min=0), len(seconds)).astype(float)


def daily_offsets(seconds: Floats, day: Ints, marks: Marks) -> DailyOffsets:
    """`day` numbers the events' days from 0, with none empty."""
    days = int(day.max()) + 1
    event, way, lag = marks.lags(seconds, _REACH_S)
    place = (day[event] * marks.ways + way) * _BINS + _bins(lag)
    counts = np.bincount(place, minlength=days * marks.ways * _BINS).reshape(days, marks.ways, _BINS)
    variance = counts.mean(axis=2) + _LEAST_VARIANCE
    spectra = rfft(counts.astype(float))
    spectra[..., 0] = 0
    spread = _TRACK_SPREAD_S if marks.from_tracks else _LOG_SPREAD_S
    expected = rfft(bell(_LAGS - marks.usual_s[:, None], spread))
    expected[:, 0] = 0
    middles = np.bincount(day, seconds) / np.bincount(day)
    if marks.from_tracks:
        offset, certainty = _line_up(spectra, variance, expected[None], np.zeros(days))
        return DailyOffsets(middles, offset, certainty, irfft(expected), 0.0, _TRACK_SPREAD_S)

    # Busy and quiet hours make broad humps, which say nothing of a clock.
    sharp = spectra * (1 - np.exp((_TURNS**2).real * 120**2 / 2))
    pattern, whole = sharp.sum(axis=0), spectra.sum(axis=0)
    offset, certainty = _line_up(sharp, variance, (pattern - sharp) * _BLUR, np.zeros(days))
    if ((certainty >= CERTAIN) & (np.abs(offset) < _BIN_S)).mean() < _STEADY_DAYS:
        offset = _followed(sharp, variance)
        turned = np.exp(-_TURNS * offset[:, None, None])
        own, whole = sharp * turned, (spectra * turned).sum(axis=0)
        pattern = own.sum(axis=0)
        offset, certainty = _line_up(sharp, variance, (pattern - own) * _BLUR, offset)
    # Among slots at even steps, an event's lags repeat at each step, and chance makes more of them.
    slots = np.sqrt(_REACH_S * 2 / marks.step_s) if marks.step_s > 60 else 1
    return DailyOffsets(
        middles,
        offset,
        certainty / slots,
        scipy.ndimage.gaussian_filter1d(irfft(pattern), 1.5),
        _from_expected(whole, variance.sum(axis=0), expected),
        max(_width(sharp * np.exp(-_TURNS * offset[:, None, None])), marks.step_s),
    )


def _width(spectra: Spectra) -> float:
    """How far lined-up days can be moved apart before they fit half as well, both ways together."""
    # Without each day's fit with itself, which is sharp whatever the lags are.
    power = np.abs(spectra.sum(axis=0)) ** 2 - (np.abs(spectra) ** 2).sum(axis=0)
    fit = irfft(power.sum(axis=0) * _BLUR)[: _BINS // 2]
    return 2 * _BIN_S * float(np.argmax(fit <= fit[0] / 2))


def _followed(spectra: Spectra, variance: Floats) -> Floats:
    """Each day's offset from the days before it, which follows a drift that would smear a plain sum."""
    offset, pattern, latest = np.zeros(len(spectra)), np.zeros_like(spectra[0]), np.zeros(1)
    for day in range(len(spectra)):
        found, certainty = _line_up(spectra[day, None], variance[day, None], pattern[None] * _BLUR, latest)
        latest = found if certainty[0] >= CERTAIN else latest
        offset[day] = latest[0]
        pattern = pattern + spectra[day] * np.exp(-_TURNS * latest[0])
    return offset


def _bins(lag: Floats) -> Ints:
    return ((lag + _REACH_S) / _BIN_S).astype(np.int64).clip(0, _BINS - 1)


def _agreement(spectra: Spectra, variance: Floats, patterns: Spectra) -> Floats:
    """[day, shift]: how well the day's lags fit its pattern, in standard deviations of chance."""
    energy = 2 * (patterns.real**2 + patterns.imag**2).sum(axis=2) / _BINS
    chance = np.sqrt((energy * variance).sum(axis=1, keepdims=True)) + 1e-9
    agreement: Floats = irfft((spectra * patterns.conj()).sum(axis=1)) / chance
    return agreement


def _line_up(spectra: Spectra, variance: Floats, patterns: Spectra, near: Floats) -> tuple[Floats, Floats]:
    """Each day's best shift and its certainty. A far shift must fit clearly better than one `near`."""
    agreement = _agreement(spectra, variance, patterns)
    far: Mask = np.abs(_SHIFTS - near[:, None]) > 3 * _BIN_S
    day, best = np.arange(len(agreement)), (agreement * (1 - 0.3 * far)).argmax(axis=1)
    before, peak, after = (agreement[day, (best + step) % _BINS] for step in (-1, 0, 1))
    between = (before - after) / np.minimum(2 * (before + after - 2 * peak), -1e-9)
    return _SHIFTS[best] + _BIN_S * between.clip(-1, 1), peak


def _from_expected(whole: Spectra, variance: Floats, expected: Spectra) -> float:
    agreement = _agreement(whole[None], variance[None], expected[None])[0]
    # Of the peaks that a regular timetable repeats, the nearest is the likeliest.
    best = int((agreement * (1 - 0.5 * np.minimum(np.abs(_SHIFTS) / 400, 1))).argmax())
    return float(_SHIFTS[best]) if agreement[best] >= CERTAIN else np.nan
