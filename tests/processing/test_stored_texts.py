"""What processing stores as English text can be shown in Russian."""

import re
from datetime import date
from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from aeronoise.demo.simulation import simulate
from aeronoise.demo.simulation.spoiling import spoil
from benchmarks.verdicts import store
from noisecore.language import recalled, translated
from noisecore.records.fields import OPERATIONS
from processing.compliance.review import _SETTLED_BY
from processing.correlation.clocks.wording import log_finding, point_finding
from processing.correlation.common.reasons import Reason, reasons_in_words
from processing.doubts import MEANINGS, Doubt

WEEK = date(2024, 5, 6), date(2024, 5, 12)


def english_in(text):
    """Commands and configuration keys are the same in every language."""
    return re.findall(r"\b[a-z]+\b", re.sub(r"`[^`]*`", "", text))


def by_parts(reason):
    return "; ".join(recalled(part, "ru") for part in reason.split("; "))


@pytest.fixture(scope="module")
def simulation():
    return simulate(*WEEK, seed=1, flights_per_day=60, loud_per_day=0.4, track_days=7, faults=False)


@pytest.mark.parametrize(
    ("spoilings", "tracks"),
    [
        (["codeshares", "corrected_log", "exported_twice", "one_clock_hours_off", "day_without_log"], False),
        (["timetable", "deaf_with_heartbeats", "expired_certificate", "partial_weather"], False),
        (["one_clock_minutes_off", "missing_flights", "reads_high", "undeclared_outage"], True),
    ],
)
def test_a_spoilt_week_leaves_no_english(simulation, tmp_path, spoilings, tracks):
    results = store(spoil(simulation, 1, spoilings, tracks=tracks), tmp_path).frozen()
    findings, cases, events = results.findings(*WEEK), results.review(*WEEK), results.events(*WEEK)
    assert len(findings) and len(cases) and len(events)
    shown = [recalled(text, "ru") for text in {*findings["message"], *cases["settle"]}]
    shown += map(by_parts, {*events["reason"], *cases["reason"]})
    assert [text for text in shown if english_in(text)] == []


def events_with(**columns):
    blank = {name: [np.nan] for name in ("delay_s", "usual_delay_s", "slant_m", "height_m", "height_basis")}
    words = {name: [None] for name in ("operation", "pad", "runner_up")}
    words |= {"flight": ["XKS101"], "override_by": ["Иванова"], "override_reason": ["лай"]}
    choices = blank | words | {"doubts": [0]} | columns
    return pd.DataFrame(product(*choices.values()), columns=list(choices)).astype(dict.fromkeys(words, "str"))


@pytest.mark.parametrize("reason", Reason)
def test_every_form_of_a_reason_is_translated(reason):
    events = events_with(
        operation=OPERATIONS,
        delay_s=[-12.0, 0.0, np.nan],
        usual_delay_s=[-9.0, 30.0, np.nan],
        slant_m=[420.0, np.nan],
        height_m=[300.0, np.nan],
        height_basis=["uncorrected", "no_elevation", "qnh"],
        pad=["1", None],
        runner_up=["XGL7", None],
        doubts=[0, Doubt.simultaneous.value, Doubt.unlike_flyover.value],
    )
    texts = reasons_in_words(events, np.full(len(events), reason))
    assert texts.count() == len(events)
    assert [text for text in map(by_parts, texts.unique()) if english_in(text)] == []


def test_a_reason_keeps_its_figures():
    events = events_with(operation=["arrival"], delay_s=[-12.0], usual_delay_s=[30.0])
    (text,) = reasons_in_words(events, np.array([Reason.log]))
    assert text == "12 s before the arrival of XKS101; usually 30 s after"
    assert by_parts(text) == "за 12 с до посадки рейса XKS101; обычно через 30 с после"


def test_an_operators_own_words_stay():
    events = events_with(override_reason=["no weather data"])
    (text,) = reasons_in_words(events, np.array([Reason.excluded]))
    assert by_parts(text) == "исключено оператором Иванова: no weather data"


def test_every_clock_finding_doubt_and_advice_is_recalled_as_it_would_be_translated():
    noises = SimpleNamespace(names=["P1"], seconds=np.array([0.0]))
    messages = list(MEANINGS.values())
    values = {"event": "P1 2024-05-06", "flight": "XKS101", "aircraft": "`--source aircraft`", "outage": "P1"}
    messages += [advice.filled(**values) for advice in _SETTLED_BY.values()]
    for ahead_s, settled in product((-7200, -90, 90, 7200), (True, False)):
        messages.append(log_finding(noises.seconds, ahead_s, settled).message)
        for against, drift in product(("log", "tracks"), (0, ahead_s / 1e6)):
            error = SimpleNamespace(point=0, rows=np.array([0]), ahead_s=[ahead_s], drift=drift)
            messages.append(point_finding(error, noises, against, settled).message)
    for message in messages:
        shown = recalled(message.encode().decode(), "ru")
        assert shown == translated(message, "ru") != message
        assert not english_in(shown)
