"""How the figures were obtained, in the words that every document uses."""

import pandas as pd

from noisecore.language import msg, msg_plural
from noisecore.settings import Settings
from processing.statistics.overview import WIDE_DB
from reports.wording import Wording


def periods_note(settings: Settings, t: Wording) -> str:
    start, end = (f"{edge:%H:%M}" for edge in settings.periods.day_hours)
    zone = settings.airport.timezone
    sentences = [
        t(
            "The day is from {start} to {end} airport time ({zone}), and the rest is the night.",
            start=start,
            end=end,
            zone=zone,
        )
    ]
    if settings.periods.night == "following":
        sentences.append(t("A night belongs to the date on which it begins."))
    else:
        sentences.append(t("A date's night is its early and its late hours together."))
    if settings.periods.day not in ("07:00-23:00", "06:00-22:00"):
        sentences.append(t("These hours are not those of GOST 22283-88 §1.2."))
    return " ".join(sentences)


def calculation_notes(accounts: pd.DataFrame, t: Wording) -> list[str]:
    """The formula, and each method of Appendix 1 that some event needed."""
    notes = [
        t(
            "L_Aeq = 10 lg(Σ 10^(0.1 L_AE) / T), where L_AE is each event's sound exposure level and T the "
            "time in seconds that the point was measuring (GOST 22283-88, Appendix 1). A gap counts in T as "
            "far as the flight data shows that little or nothing flew in it."
        )
    ]
    methods = {
        3: t("L_AE is measured"),
        2: t(
            "L_AE comes from L_Amax and the time within 10 dB of it, halved for a flyover. On real data "
            "this lies about 1 dB above the measured value"
        ),
        1: t(
            "L_AE comes from L_Amax by Table 2, which describes the fleet of the 1980s and overstates "
            "modern aircraft by about 3 dB. Beyond its ends the table is continued by a reconstructed "
            "formula"
        ),
    }
    for number, text in methods.items():
        if count := int(accounts[f"method_{number}_events"].sum()):
            notes.append(
                t(
                    msg_plural(
                        "Method {number}, {count}\u00a0event: {explanation}.",
                        "Method {number}, {count}\u00a0events: {explanation}.",
                        count,
                        number=number,
                        count=t.count(count),
                        explanation=text,
                    )
                )
            )
    if count := int(accounts["lacking_events"].sum()):
        notes.append(
            t(
                "Run-ups with neither L_AE nor a duration, which enter only the upper bound, as if they "
                "kept their L_Amax throughout: {count}.",
                count=t.count(count),
            )
        )
    return notes


def bounds_note(t: Wording) -> str:
    return t(
        "Each L_Aeq has a range. Its lower bound holds only the valid events that are surely aircraft, over "
        "the whole period. Its upper bound adds all that may be aircraft, and what the flights of "
        "unmeasured time usually make at the point; it is open where nothing bounds that time. The range is "
        "shown where it is open, wider than {width} dB or on both sides of a limit. The workbook always "
        "gives it.",
        width=WIDE_DB,
    )


def verdict_note(t: Wording) -> str:
    return t(
        "A limit is exceeded by a value above it, both taken to 0.1 dB; for L_Aeq, by the lower bound. A "
        "day or night with at least 70 % coverage is a measurement (§2.1), and a valid one if the "
        "conditions of §2.4, §3.3 and §3.4 were not broken for that much of it. A point is over the limits "
        "after three measurements, with a violation or an average above the limit. It is within them after "
        "three valid days and three valid nights, if no upper bound and no possible aircraft is above a "
        "limit. Between the two, the verdict is undecided."
    )


def conditions_note(settings: Settings, t: Wording) -> str:
    rules = settings.validity
    wind, loss, margin = map(
        t.brief, (rules.max_wind_ms, rules.max_attenuation_db, rules.min_background_margin_db)
    )
    if rules.precipitation_invalidates:
        doubted = msg(
            "An event is in doubt in precipitation, in wind over {wind} m/s, when the air absorbs over "
            "{loss} dB per 100 m at 8 kHz, or when it is less than {margin} dB above the background (§2.4, "
            "§2.5)."
        )
    else:
        doubted = msg(
            "An event is in doubt in wind over {wind} m/s, when the air absorbs over {loss} dB per 100 m at "
            "8 kHz, or when it is less than {margin} dB above the background (§2.4, §2.5)."
        )
    absorption = t(
        "The absorption is calculated after ISO 3891, as a reconstruction of the standard's Figure 1."
    )
    if rules.missing_weather_invalidates:
        unknown = t("An event with no weather data is also in doubt.")
    else:
        unknown = t("An event with no weather data is accepted, and said to be unchecked.")
    return " ".join([t(doubted, wind=wind, loss=loss, margin=margin), absorption, unknown])


def scope_note(t: Wording) -> str:
    return t(
        "Levels are judged only against the limits named in this document, and no other legal requirement "
        "is assessed. In Russia, GOST 22283-88 has been replaced by the edition of 2014."
    )


def method_notes(accounts: pd.DataFrame, settings: Settings, t: Wording) -> list[str]:
    return [
        t(
            "An event is one noise at one point. L_Amax is its highest level. L_Aeq is the steady level "
            "that would carry the same energy as all the aircraft events of a period. Levels are A-weighted "
            "(dBA); 3 dB more is twice the energy."
        ),
        periods_note(settings, t),
        t(
            "Aircraft noise is the events matched to a flight or a run-up, and those that cross the points "
            "like an aircraft. Where flight data is missing or partial, events that may be aircraft count "
            "too, and the level is marked provisional. Time in which a point sent nothing, or missed the "
            "flights that it usually hears, is not measured. A point that sends no heartbeats is presumed "
            "to have measured the rest of each date on which it has an event."
        ),
        *calculation_notes(accounts, t),
        conditions_note(settings, t),
        bounds_note(t),
        verdict_note(t),
        t(
            "L_den and L_night take the day as 07–19, the evening as 19–23 (+5 dB) and the night as 23–07 "
            "(+10 dB). They are for this period only, not for a year."
        ),
        scope_note(t),
    ]
