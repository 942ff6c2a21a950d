"""The `aeronoise` command."""

import importlib
import io
import os
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Annotated

import typer
from typer._click import Command
from typer._click.exceptions import ClickException

from aeronoise.cli import options
from aeronoise.cli.audited import audited
from aeronoise.cli.help import CommandsByTask, show_wrong_call, with_help
from aeronoise.cli.screen import warn
from aeronoise.results.runtime import tune_process
from noisecore.errors import AeronoiseError, UsageError
from noisecore.language import msg

_COLLECTOR = "aeronoise-collector"
# Each module of `commands`, with its commands. Only the module of the one that is called is loaded.
COMMAND_MODULES = {
    "access": ("audit", "token"),
    "approval": ("bulletins",),
    "assessment": ("verdicts", "change", "methods", "forecast"),
    "backup": ("verify", "backup", "restore"),
    "correlation": ("learnt", "findings", "flight-data", "override"),
    "documents": ("bulletin", "protocol", "notices"),
    "history": ("history", "redetect"),
    "importing": ("import", "imports", "withdraw"),
    "notice": ("evidence", "notice"),
    "results": ("process", "events", "levels", "exceedances", "sql"),
    "review": ("review", "outage"),
    "serve": ("serve", "replay"),
    **{name: (name,) for name in ("calc", "clips", "collect", "complaint", "crossings", "demo", "enrol")},
    **{name: (name,) for name in ("fleet", "init", "mail", "password", "personal", "public", "routes")},
    **{name: (name,) for name in ("retention", "status", "zones")},
}
# Modules that add subcommands to another's command.
_EXTENDED_BY = {"complaint": ["approval"]}


def _collector_only() -> bool:
    from importlib.metadata import distributions

    return any(distributions(name=_COLLECTOR)) and not any(distributions(name="aeronoise"))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"aeronoise {version(_COLLECTOR if _collector_only() else 'aeronoise')}")
        raise typer.Exit


def _root(
    config: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Configuration; else $AERONOISE_CONFIG, else ./aeronoise.toml."),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Airport noise monitoring after GOST 22283-88. Start with `aeronoise demo` or `aeronoise init`."""
    options.CONFIG_FILES[:] = config or []


def build_app(modules: Iterable[str] = COMMAND_MODULES) -> typer.Typer:
    app = typer.Typer(
        cls=CommandsByTask,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    for name in modules:
        app.add_typer(importlib.import_module(f"aeronoise.cli.commands.{name}").app)
    return app


@cache
def _command(name: str | None) -> Command:
    """With every command, unless one is named: the help and the hint at a slip need them all."""
    own = [module for module, names in COMMAND_MODULES.items() if name in names]
    own += _EXTENDED_BY.get(name or "", [])
    return with_help(typer.main.get_command(build_app(own or COMMAND_MODULES)))


def _called(words: list[str]) -> str | None:
    while words and words[0].partition("=")[0] == "--config":
        words = words[1 if "=" in words[0] else 2 :]
    return words[0] if words else None


def _config_first(arguments: list[str]) -> list[str]:
    """Let --config stand anywhere on the line."""
    front: list[str] = []
    rest: list[str] = []
    words = iter(arguments)
    for word in words:
        if word == "--":
            rest += [word, *words]
        elif word.startswith("--config="):
            front.append(word)
        elif word == "--config" and (value := next(words, None)) is not None:
            front += [word, value]
        else:
            rest.append(word)
    return front + rest


def main(arguments: list[str] | None = None) -> None:
    """Exit 0 on success, 1 on failure or refused rows, 2 on a wrong call."""
    tune_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Output is the same on every system, and no code page can refuse a name or a zone's letter.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    words = _config_first(sys.argv[1:] if arguments is None else arguments)
    command = _command(_called(words))
    try:
        with audited(command, words):
            code = command.main(words, prog_name="aeronoise", standalone_mode=False)
        sys.exit(code or 0)
    except ClickException as error:
        show_wrong_call(error)
        sys.exit(error.exit_code)
    except typer.Abort:
        warn(msg("Aborted!"))
        sys.exit(1)
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except ModuleNotFoundError as error:
        if not _collector_only():
            raise
        lacking = msg(
            "this is a collector's install, which lacks {module}. Install it with [microphone] for sound, "
            "or the whole of aeronoise for the other commands",
            module=error.name,
        )
        warn(msg("Error: {error}", error=lacking))
        sys.exit(1)
    except (AeronoiseError, OSError) as error:
        warn(msg("Error: {error}", error=error))
        sys.exit(2 if isinstance(error, UsageError) else 1)
