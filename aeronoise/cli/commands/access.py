"""`token` and `audit`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from aeronoise.cli.options import Format, From, OutputFormat, RoleName, To, open_settings
from aeronoise.cli.screen import warn
from noisecore.language import msg

if TYPE_CHECKING:
    from aeronoise.web.access.tokens import Tokens
    from noisecore.settings import Settings

app = typer.Typer()
token = typer.Typer(no_args_is_help=True, help="Create, list and revoke the tokens of scripts.")
app.add_typer(token, name="token")

TokenName = Annotated[str, typer.Argument(metavar="NAME", help="The token's name.")]


class EntryKind(StrEnum):
    change = "change"
    reading = "reading"
    access = "access"


def _tokens(settings: "Settings") -> "Tokens":
    from aeronoise.web.access.tokens import Tokens
    from noisecore.archive import Archive

    return Tokens(Archive(settings.storage))


@token.command()
def create(
    name: TokenName,
    roles: Annotated[list[RoleName], typer.Option("--role", help="What the script may do; may be repeated.")],
    days: Annotated[
        int | None, typer.Option(metavar="N", help="Days that it lasts; else until revoked.")
    ] = None,
) -> None:
    """Print a new token. It is shown once, and works at once.

    Example: aeronoise token create prometheus --role viewer --days 365
    """
    from aeronoise.web.access.logins import has_users
    from noisecore.settings.web import Role

    settings = open_settings()
    print(_tokens(settings).create(name, map(Role, roles), days))
    warn(msg("Copy the token now: it is not shown again."))
    if not has_users(settings.web):
        warn(msg("The dashboard has no users, so anybody on this machine may do everything."))


@token.command("list")
def list_tokens(format: Format = OutputFormat.table) -> None:
    """List the tokens, without their secrets.

    Example: aeronoise token list
    """
    from aeronoise.cli.output import emit

    settings = open_settings()
    emit(_tokens(settings).listing(), format, settings.airport.timezone, sentences=())


@token.command()
def revoke(name: TokenName) -> None:
    """Revoke a token. A running dashboard refuses it from the next request.

    Example: aeronoise token revoke prometheus
    """
    _tokens(open_settings()).revoke(name)
    warn(msg("The token {name} is revoked.", name=name))


@app.command()
def audit(
    first: From = None,
    last: To = None,
    user: Annotated[str | None, typer.Option(metavar="NAME", help="Only this user, or token:NAME.")] = None,
    kind: Annotated[EntryKind | None, typer.Option(help="Only entries of this kind.")] = None,
    action: Annotated[str | None, typer.Option(metavar="TEXT", help="Only actions that begin so.")] = None,
    subject: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Only entries about this number or id.")
    ] = None,
    format: Format = OutputFormat.table,
) -> None:
    """List who changed what, signed in, or read personal details.

    Example: aeronoise audit --kind reading --subject 260301-7QFD2S
    """
    from aeronoise.cli.output import emit
    from aeronoise.office.audit import Kind
    from aeronoise.office.audit.listing import DAMAGED, listing
    from noisecore.archive import Archive
    from noisecore.errors import DamagedFileError

    settings = open_settings()
    timezone, wanted = settings.airport.timezone, Kind(kind.value) if kind else None
    entries = listing(Archive(settings.storage), timezone, first, last, user, wanted, action, subject)
    if format == OutputFormat.table:
        entries["time"] = entries["time"].dt.floor("s")
        entries["subject"] = entries["subject"].str.replace(r"^(.{59}).{2,}$", r"\1…", regex=True)
    emit(entries, format, timezone, sentences=())
    if (entries["action"] == DAMAGED).any():
        raise DamagedFileError(msg("a part of the audit trail cannot be read; run `aeronoise verify`"))
