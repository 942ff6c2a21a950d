"""Aircraft or not, by its history and spectrum."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from aeronoise.demo.simulation import simulate
from aeronoise.results.queries import Results
from benchmarks.sound import labelled_features
from noisecore.records.seconds import bands_of, history_blocks, seconds_of, spectra_blocks
from processing.correlation.common.matches import Matches
from processing.correlation.hearing.features import A_WEIGHTING_DB, FEATURES, OF_HISTORY
from processing.correlation.hearing.histories import Acoustics
from processing.correlation.hearing.learning import Cases, judge
from processing.correlation.hearing.model import balanced_accuracy, judged_in_folds
from processing.correlation.pipeline import correlate
from processing.doubts import Doubt, has
from tests.support import make_settings, real_data, records

START = pd.Timestamp("2026-03-02 08:00", tz="Europe/Moscow")
NAMES = [feature.name for feature in FEATURES]
CLOCK = np.arange(-150, 150)
FLIGHTS, APART_S, DELAY_S = 60, 1200, 70


def at(second):
    return START + pd.Timedelta(seconds=int(second))


def passing(peak, half_s=7.0, later_s=0):
    """A point source on a straight line, with absorption."""
    return peak - 15 * np.log10(1 + ((CLOCK - later_s) / half_s) ** 2)


def together(*levels):
    return 10 * np.log10(sum(10 ** (np.asarray(level) / 10) for level in levels))


def chainsaw(peak):
    """As long as a flyover, but it starts and stops at once."""
    return np.where(np.abs(CLOCK) < 9, peak - 5.0 * (CLOCK % 3 > 0), 0)


def train(peak):
    return peak - np.maximum(np.abs(CLOCK) - 14, 0) * 1.2 - 0.02 * np.abs(CLOCK)


def event_of(second, level):
    top = level[level > level.max() - 10]
    sizes = {"lamax": level.max(), "sel": together(*top), "duration": len(top)}
    return {"point": "A", "time": at(second + CLOCK[level.argmax()]), **sizes}


def heard(sounds, bands=None):
    """Events and their acoustics, from the level around each of some seconds."""
    sounds = {second: together(level, 35) for second, level in sorted(sounds.items())}
    events = records("events", [event_of(*sound) for sound in sounds.items()])
    whole = np.full(max(sounds) + 2 * len(CLOCK), 35.0)
    for second, level in sounds.items():
        whole[second + CLOCK + len(CLOCK)] = level
    kept = {"history": history_blocks("A", at(-len(CLOCK)), whole), "spectra": records("spectra", [])}
    if bands is not None:
        kept["spectra"] = spectra_blocks("A", at(min(sounds) + CLOCK[0]), 50, bands)
    return events, Acoustics.of(events, lambda kind, start, end: kept[kind])


def airport(changed, flights=FLIGHTS, extra=(), decisions=()):
    """A departure every 20 minutes and a barking dog between; the events, with and without histories."""
    rng, sounds = np.random.default_rng(1), {}
    for flight in range(flights):
        wavering = np.convolve(rng.normal(0, 0.3, len(CLOCK)), np.ones(3) / 2, "same")
        second = flight * APART_S + DELAY_S + rng.integers(-3, 4)
        sounds[second] = passing(rng.normal(82, 2), rng.uniform(5, 9)) + wavering
        sounds[flight * APART_S + 700] = np.where(np.abs(CLOCK) < 3, rng.normal(65, 3, len(CLOCK)), 0)
    for second in changed:
        sounds = {other: level for other, level in sounds.items() if abs(other - second) > 20}
    events, acoustics = heard(sounds | changed)
    lines = [*((f"AFL{100 + each}", each * APART_S, "A320") for each in range(flights)), *extra]
    log = records(
        "movements",
        [{"flight": f, "time": at(s), "operation": "departure", "aircraft_type": t} for f, s, t in lines],
    )
    decided = {"point": "A", "decided": at(10**6), "action": "reassign", "reason": "heard", "by": "clerk"}
    overrides = records("overrides", [decided | {"time": at(s), "source": "other"} for s in decisions])
    tables = events, log.sort_values("time", ignore_index=True), records("tracks", []), overrides
    return [correlate(*tables, make_settings(), acoustics=each) for each in (acoustics, None)]


def one(result, second):
    return result.events.set_index("time").loc[at(second)]


def test_real_events_are_told_apart_in_folds_by_id():
    features, aircraft = labelled_features(real_data("spectra/events.npz"))
    assert balanced_accuracy(judged_in_folds(features, aircraft, 5), aircraft) >= 0.95


def test_features_of_a_triangle_with_a_tone():
    level, shape = 80 - 0.5 * np.abs(CLOCK), np.zeros(24)
    shape[13] = 12
    _, acoustics = heard({0: level}, (shape - A_WEIGHTING_DB)[:, None] + level)
    found = dict(zip(NAMES, acoustics.features[0], strict=True))
    # 10 dB down after 20 s on each side, and the tone's band holds 15.85 of 38.85 parts.
    assert np.exp(found["length"]) == pytest.approx(41) and found["lateness"] == pytest.approx(0.5)
    assert np.exp([found["rise"], found["fall"]]) == pytest.approx(11 / 21)
    assert found["wander"] == pytest.approx(0, abs=1e-4) and found["glide"] == pytest.approx(0, abs=0.05)
    assert np.expm1(found["tone"]) == pytest.approx(12, abs=0.1)
    assert found["octave_1000"] == pytest.approx(10 * np.log10(17.85 / 38.85), abs=0.05)


def test_no_feature_depends_on_loudness():
    features = heard({0: passing(75), 1000: passing(95)})[1].features
    assert features[0, :9] == pytest.approx(features[1, :9], abs=0.15)


def test_a_history_that_does_not_show_the_event_gives_no_features():
    events, level = records("events", [event_of(0, passing(80))]), passing(80)
    for spoilt in (level - 15, np.where(CLOCK == 4, np.nan, level)):
        kept = {"history": history_blocks("A", at(CLOCK[0]), spoilt), "spectra": records("spectra", [])}
        acoustics = Acoustics.of(events, lambda kind, *_, kept=kept: kept[kind])
        assert acoustics.kept.all() and np.isnan(acoustics.features).all()
    assert Acoustics.of(events, lambda kind, *_: records(kind, [])) is None


DUE, TWO, LONE, SLOW, TRAIN = 10 * APART_S + DELAY_S, 20 * APART_S + DELAY_S, 36_400, 48_400, 60_400


@pytest.fixture(scope="module")
def day():
    changed = {DUE: chainsaw(84), TWO: together(passing(84), passing(81, later_s=26)), LONE: chainsaw(90)}
    return airport(changed | {SLOW: passing(90, 16)}, extra=[("SBI7", 20 * APART_S + 26, "A320")])


def test_a_chainsaw_when_a_flight_was_due_is_not_confirmed(day):
    found, deaf = (one(result, DUE - 6) for result in day)
    assert deaf["flight"] == "AFL110" and deaf["confidence"] > 0.8 and not deaf["doubts"]
    assert pd.isna(found["flight"]) and has(found["doubts"], Doubt.unlike_aircraft)
    assert found["sound_reason"].startswith("unlike an aircraft: ")
    # The flight did pass, and may lie under it.
    assert found["runner_up"] == "AFL110" and found["aircraft_chance"] >= 0.1


def test_only_a_sound_that_no_aircraft_makes_stops_holding_a_verdict_back(day):
    found, deaf = day
    assert one(deaf, LONE - 6)["aircraft_chance"] >= 0.1 > one(found, LONE - 6)["aircraft_chance"]
    # Far slower than the airport's jets, as a helicopter would be.
    assert one(found, SLOW)["aircraft_chance"] >= 0.1


def slow(level):
    """On the time weighting S."""
    return 10 * np.log10(lfilter([1 - np.exp(-1)], [1, -np.exp(-1)], 10 ** (level / 10)))


def test_a_low_fighter_that_the_log_lacks_stays_in_the_upper_bound():
    """It comes at 8 to 20 dB a second, and dies away over many."""
    fighters = {
        LONE + APART_S * number: slow(100 - np.where(CLOCK < 0, -onset * CLOCK, 0.7 * CLOCK).clip(max=99))
        for number, onset in enumerate((8, 14, 20))
    }
    found, deaf = (each.events.query("lamax > 95") for each in airport(fighters))
    assert len(found) == 3 and (deaf["aircraft_chance"] >= 0.1).all()
    assert found["sound_chance"].min() < 0.2 and (found["aircraft_chance"] >= 0.1).all()


def test_a_flight_that_made_no_hump_is_found_under_the_louder():
    """The airport's turboprops are 7 dB below its jets. One leaves 8 s before a jet."""
    props = {APART_S * number + 400: passing(75 + number % 3 - 1) for number in range(30)}
    lines = [(f"UTA{number}", second - DELAY_S, "AT76") for number, second in enumerate(props)]
    merged = {TWO: together(passing(82), passing(76, later_s=-8))}
    found, deaf = airport(props | merged, extra=[*lines, ("UTA99", 20 * APART_S - 8, "AT76")])
    (flagged,) = found.events[has(found.events["doubts"], Doubt.two_aircraft)].itertuples()
    assert (flagged.flight, flagged.second_flight) == ("AFL120", "UTA99")
    assert deaf.events["second_flight"].isna().all()


def test_two_aircraft_in_one_event(day):
    found, deaf = (one(result, TWO) for result in day)
    assert (found["flight"], found["second_flight"]) == ("AFL120", "SBI7") and pd.isna(deaf["second_flight"])
    assert (
        has(day[0].events["doubts"], Doubt.two_aircraft).tolist()
        == (day[0].events["time"] == at(TWO)).tolist()
    )


def test_sound_flights_stay_firm(day):
    firm = [
        (
            (each.events["confidence"] > 0.8) & (each.events["doubts"] == 0) & each.events["flight"].notna()
        ).sum()
        for each in day
    ]
    assert firm[0] >= FLIGHTS - 4 and firm[1] <= FLIGHTS


def test_an_operators_decision_teaches():
    trains = {TRAIN + APART_S * number: train(88) for number in range(4)}
    before, after = (airport(trains, decisions=known)[0] for known in ((), list(trains)[1:]))
    assert one(before, TRAIN)["aircraft_chance"] >= 0.1 > one(after, TRAIN)["aircraft_chance"]
    assert after.learnt_sound["decisions"].tolist() == [3]


def test_too_few_cases_are_said_and_change_nothing():
    found, deaf = airport({DUE: chainsaw(84)}, flights=12)
    assert found.learnt_sound["message"].str.startswith("too few sure cases").tolist() == [True]
    assert found.events["sound_reason"].str.startswith("too few sure cases").all()
    shown = (each.events.drop(columns="sound_reason") for each in (found, deaf))
    pd.testing.assert_frame_equal(*shown, atol=0.02)
    assert deaf.events["sound_reason"].isna().all() and deaf.learnt_sound.empty


@pytest.fixture(scope="module")
def simulation():
    first = date(2025, 6, 2)
    return simulate(first, first, seed=3, other_share=0.2, loud_per_day=2, history_days=1, faults=False)


def test_the_simulators_history_and_bands_agree_with_its_events(simulation):
    seconds = seconds_of(simulation.records["history"])
    assert len(seconds) == 8 * 86400
    index, bands = bands_of(simulation.records["spectra"])
    index["from_bands"] = together(*(bands[:, 9:33] + A_WEIGHTING_DB).T)
    events = simulation.records["events"].merge(seconds).merge(index)
    assert len(events) == len(simulation.truth) > 300
    assert (events["level"] - events["lamax"]).abs().max() < 0.11
    assert (events["from_bands"] - events["lamax"]).abs().max() < 0.3


def test_a_month_learns_from_the_archive(simulation, tmp_path):
    results = Results(simulation.settings(tmp_path))
    with results.archive.transaction() as transaction:
        for kind in ("events", "movements", "history", "spectra"):
            transaction.add(kind, simulation.records[kind], "test")
    events = results.events().merge(simulation.truth, on=["point", "time"], suffixes=("", "_true"))
    other = events["source_true"] == "other"
    assert (events["sound_chance"][~other] > 0.5).mean() > 0.95 and (
        events["sound_chance"][other] < 0.5
    ).mean() > 0.85
    learnt = results.derived.table("learnt_sound").set_index("basis")
    assert learnt.loc["spectrum", "accuracy"] > learnt.loc["history", "accuracy"] > 70


def test_a_models_say_grows_with_its_skill_from_nothing():
    """One feature lies `apart` spreads higher in other noise, so the best accuracy is Φ(apart / 2)."""
    count, accuracy, doubted, leaning = 3000, [], [], []
    other, nowhere = np.arange(count) % 3 == 0, np.zeros(count, dtype=int)
    noise = np.random.default_rng(5).normal(size=(count, len(FEATURES)))
    noise[:, len(OF_HISTORY) :] = np.nan
    for apart in (0.7, 0.9, 1.3, 2.2):
        features, matches = noise.copy(), Matches(count)
        features[other, 0] += apart
        acoustics = Acoustics(features, None, None, np.ones(count, dtype=bool))
        accuracy += [judge(acoustics, Cases(~other, other, nowhere > 0), matches, nowhere)["accuracy"][0]]
        doubted += [[(matches.sound_chance[kind] < 0.2).mean() for kind in (~other, other)]]
        leaning += [(np.abs(matches.sound_chance - 0.5) > 0).mean()]
    assert accuracy == pytest.approx([63.7, 67.4, 74.2, 86.4], abs=3) and accuracy[0] < 65 < accuracy[1]
    assert doubted[0] == doubted[1] == [0, 0] and leaning[1] < 0.01
    assert doubted[2][0] < 0.005 < doubted[2][1]
    # The odds are 4 to 1 at ln 4 / 2.2 past the middle, and Φ(0.47) of other noise lies beyond that.
    assert doubted[3][1] == pytest.approx(0.68, abs=0.05)
