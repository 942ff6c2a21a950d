"""The configuration file."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from noisecore.config_file import CONFIG_VARIABLE, config_path
from noisecore.errors import ConfigError
from noisecore.language import msg
from noisecore.settings.airfield import Pad, Route, Runway
from noisecore.settings.airport import Airport, Periods, Storage
from noisecore.settings.alerts import Alerts
from noisecore.settings.base import Section, read_toml
from noisecore.settings.clips import Clips
from noisecore.settings.collector import Collector
from noisecore.settings.complaints import Complaints
from noisecore.settings.correlation import Correlation
from noisecore.settings.documents import Documents
from noisecore.settings.fleet import FleetEntry
from noisecore.settings.flight_rules import Corridor, Gate, NightRule, Rule, require_known
from noisecore.settings.imports import Imports
from noisecore.settings.limits import LimitSet, Validity
from noisecore.settings.mail import Mail
from noisecore.settings.map import Map
from noisecore.settings.methods import Methods
from noisecore.settings.model import Model
from noisecore.settings.points import Point
from noisecore.settings.public import Public
from noisecore.settings.retention import Retention
from noisecore.settings.station import Mqtt, Schedule
from noisecore.settings.web import Web
from noisecore.settings.zones import Zones

# An absent table is read as an empty one, so that its default paths also lie beside the file.
_OPTIONAL_TABLE = Field(default_factory=dict, validate_default=True)


class Settings(Section):
    airport: Airport
    storage: Storage = _OPTIONAL_TABLE
    periods: Periods = _OPTIONAL_TABLE
    mqtt: Mqtt = _OPTIONAL_TABLE
    schedule: Schedule = _OPTIONAL_TABLE
    alerts: Alerts = _OPTIONAL_TABLE
    mail: Mail = _OPTIONAL_TABLE
    web: Web = _OPTIONAL_TABLE
    public: Public = _OPTIONAL_TABLE
    map: Map = _OPTIONAL_TABLE
    collector: Collector = _OPTIONAL_TABLE
    clips: Clips = _OPTIONAL_TABLE
    imports: Imports = _OPTIONAL_TABLE
    correlation: Correlation = _OPTIONAL_TABLE
    validity: Validity = _OPTIONAL_TABLE
    methods: Methods = _OPTIONAL_TABLE
    zones: Zones = _OPTIONAL_TABLE
    model: Model = _OPTIONAL_TABLE
    documents: Documents = _OPTIONAL_TABLE
    complaints: Complaints = _OPTIONAL_TABLE
    retention: Retention = _OPTIONAL_TABLE
    points: tuple[Point, ...] = ()
    runways: tuple[Runway, ...] = ()
    routes: tuple[Route, ...] = ()
    pads: tuple[Pad, ...] = ()
    gates: tuple[Gate, ...] = ()
    corridors: tuple[Corridor, ...] = ()
    night_rules: tuple[NightRule, ...] = ()
    limits: tuple[LimitSet, ...] = ()
    fleet: tuple[FleetEntry, ...] = ()

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        _require_unique("points", "id", (point.id for point in self.points))
        _require_unique("runways", "id", (runway.id for runway in self.runways))
        _require_unique("routes", "name", (f"{route.name} ({route.operation})" for route in self.routes))
        _require_unique("pads", "name", (pad.name for pad in self.pads))
        _require_unique("limits", "since", (str(limits.since) for limits in self.limits))
        runways = [runway.id for runway in self.runways]
        for route in self.routes:
            if runways and route.runway is not None and route.runway not in runways:
                raise ValueError(
                    msg(
                        'routes: "{route}" names runway "{runway}", but [[runways]] has {runways}',
                        route=route.name,
                        runway=route.runway,
                        runways=", ".join(runways),
                    )
                )
        return self

    @model_validator(mode="after")
    def _rules_name_what_exists(self) -> Self:
        _require_unique("gates, corridors, night_rules", "name", (rule.name for rule in self.flight_rules))
        routes, runways = [route.name for route in self.routes], [runway.id for runway in self.runways]
        for corridor in self.corridors:
            require_known(corridor, "routes", (corridor.route,), routes)
        # With none configured, the names are the movement log's own.
        for gate in self.gates if routes else ():
            require_known(gate, "routes", gate.routes, routes)
        by_runway: tuple[Gate | NightRule, ...] = (*self.gates, *self.night_rules)
        for rule in by_runway if runways else ():
            require_known(rule, "runways", rule.runways, runways)
        return self

    @property
    def flight_rules(self) -> tuple[Rule, ...]:
        return (*self.gates, *self.corridors, *self.night_rules)

    def point(self, point_id: str) -> Point | None:
        return next((point for point in self.points if point.id == point_id), None)


def _require_unique(table: str, key: str, values: Iterable[str]) -> None:
    for value, count in Counter(values).items():
        if count > 1:
            raise ValueError(
                msg(
                    "{table}: {count} entries have the {key} {value}; keep one of them",
                    table=table,
                    count=count,
                    key=key,
                    value=value,
                )
            )


def load_settings(given: str | Path | None = None) -> Settings:
    path = config_path(given)
    if not path.exists():
        raise ConfigError(
            msg(
                "there is no configuration at {path}. Write one with `aeronoise "
                "init`, or name yours with --config or ${variable}.",
                path=path,
                variable=CONFIG_VARIABLE,
            )
        )
    return read_toml(path, Settings)
