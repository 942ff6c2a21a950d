"""Everything that a program can name. This runs both on the release and on the present code."""

import contextlib
import inspect
import io

import typer
from fastapi.routing import iter_route_contexts

import aeronoise
from aeronoise.cli import build_app, main
from aeronoise.web.app import create_app
from noisecore.settings import Settings, load_settings
from noisecore.settings.base import models_in

LISTINGS = (
    *("events", "levels", "exceedances", "verdicts", "findings", "learnt"),
    *("methods", "fleet", "imports", "complaint list", "change 2024-02 2024-03"),
)


def output_of(config, *arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main(["--config", str(config), *arguments])
    return out.getvalue()


def commands(command, name="aeronoise"):
    words = [word for each in command.params for word in (*each.opts, *each.secondary_opts) if word[0] == "-"]
    yield name, words
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{name} {word}")


def routes(app):
    for route in iter_route_contexts(app.routes):
        for method in route.methods or ():
            yield f"{method} {route.path}", []
    for path, methods in app.openapi()["paths"].items():
        for method, operation in methods.items():
            yield f"{method.upper()} {path}", [each["name"] for each in operation.get("parameters", ())]


def keys(model, name="configuration"):
    yield name, [field.alias or key for key, field in model.model_fields.items()]
    for key, field in model.model_fields.items():
        for inner in models_in(field.annotation):
            yield from keys(inner, f"{name}.{field.alias or key}")


def functions():
    yield "aeronoise", aeronoise.__all__
    yield "Imported", list(inspect.signature(aeronoise.Imported).parameters)
    for name, function in inspect.getmembers(aeronoise.Airport, inspect.isfunction):
        if name == "__init__" or not name.startswith("_"):
            yield f"Airport.{name}", list(inspect.signature(function).parameters)


def columns(config):
    for listing in LISTINGS:
        heading = output_of(config, *listing.split(), "--format", "csv").partition("\n")[0]
        yield listing, heading.split(",")
    airport = aeronoise.Airport(config)
    for name in ("events", "levels", "exceedances"):
        yield f"Airport.{name}", [f"{name} {kind}" for name, kind in getattr(airport, name)().dtypes.items()]
    views = airport.sql(
        "FROM information_schema.columns WHERE table_schema = 'main' ORDER BY ordinal_position"
    )
    for view, rows in views.groupby("table_name"):
        yield f"sql {view}", (rows["column_name"] + " " + rows["data_type"]).tolist()


def surface(config):
    return {
        "commands": dict(commands(typer.main.get_command(build_app()))),
        "routes": dict(routes(create_app(load_settings(config)))),
        "keys": dict(keys(Settings)),
        "functions": dict(functions()),
        "columns": dict(columns(config)),
    }
