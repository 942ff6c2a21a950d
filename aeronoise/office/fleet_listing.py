"""The fleet table as a listing, and the archive's types that it lacks."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from noisecore.config_file import DEFAULT_CONFIG, config_path
from noisecore.fleet import ASSUMED, AircraftType, Fleet
from noisecore.language import msg
from noisecore.settings import load_settings

if TYPE_CHECKING:
    from aeronoise.results.queries import Results

ASSUMPTION = msg(
    "A type that the table lacks is taken for a {engine} of group {group}, run-up group "
    "{runup_group}. Describe it under [[fleet]] in the configuration.",
    engine=ASSUMED.engine,
    group=ASSUMED.group,
    runup_group=ASSUMED.runup_group,
)


def configured_fleet(config: Path | None) -> Fleet:
    """The shipped table alone where no configuration is named or at hand."""
    if config is None and config_path() == DEFAULT_CONFIG and not DEFAULT_CONFIG.exists():
        return Fleet()
    return Fleet(load_settings(config).fleet)


def type_table(fleet: Fleet, names: Sequence[str]) -> pd.DataFrame:
    """The types behind the names, or else every type."""
    if not names:
        return pd.DataFrame([_row(kind) for kind in fleet.types])
    return pd.DataFrame([{"asked": name, **_row(fleet.find(name) or ASSUMED)} for name in names])


def unknown_types(results: "Results", first: date | None, last: date | None) -> pd.DataFrame:
    """Each unknown type, what is assumed for it, and how many events and movements have it."""
    results, fleet = results.frozen(), Fleet(results.settings.fleet)
    events, movements = (
        fleet.unknown(
            results.derived.table(name, first, last, columns=["aircraft_type"])["aircraft_type"]
        ).rename(columns={"count": name})
        for name in ("events", "movements")
    )
    table = events.merge(movements, how="outer").fillna({"events": 0, "movements": 0})
    table = table.astype({"events": int, "movements": int})
    return table.sort_values(["events", "movements"], ascending=False, ignore_index=True)


def _row(kind: AircraftType) -> dict[str, object]:
    return {
        "designator": kind.designator or None,
        "name": kind.name or None,
        "engine": kind.engine,
        "group": kind.group,
        "basis": kind.basis,
        "runup_group": kind.runup_group,
        "runup_basis": kind.runup_basis,
        "supersonic": kind.supersonic,
        "helicopter": kind.helicopter,
        "iata": " ".join(kind.iata) or None,
        "names": "; ".join(kind.names) or None,
    }
