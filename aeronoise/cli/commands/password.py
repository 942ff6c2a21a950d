"""Logins for the dashboard."""

import json
import sys
from typing import Annotated

import typer

from aeronoise.cli.options import RoleName
from aeronoise.cli.screen import warn, worded
from noisecore.errors import UsageError
from noisecore.language import msg, msg_plural

app = typer.Typer()


@app.command()
def password(
    name: Annotated[str, typer.Argument(help="The user's name.")] = "admin",
    roles: Annotated[
        list[RoleName] | None,
        typer.Option("--role", help="What the user may do; may be repeated. Else everything."),
    ] = None,
) -> None:
    """Ask for a dashboard password, and print the lines to add to the configuration.

    Example: aeronoise password anna --role clerk
    """
    from aeronoise.web.access.logins import SHORTEST_PASSWORD, hash_password

    typed = _asked_twice() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
    if len(typed) < SHORTEST_PASSWORD:
        raise UsageError(
            msg_plural(
                "a password needs at least {count} character",
                "a password needs at least {count} characters",
                SHORTEST_PASSWORD,
            )
        )
    if ":" in name or not name.strip():
        raise UsageError(msg("a user's name cannot be empty or hold a colon"))
    entry = json.dumps(hash_password(typed))
    if roles:
        entry = f"{{ role = {json.dumps(roles if len(roles) > 1 else roles[0])}, password = {entry} }}"
    print(f"[web.users]\n{json.dumps(name.strip(), ensure_ascii=False)} = {entry}")


def _asked_twice() -> str:
    while True:
        typed: str = typer.prompt(worded(msg("Password")), hide_input=True, err=True)
        if typed == typer.prompt(worded(msg("Repeat for confirmation")), hide_input=True, err=True):
            return typed
        warn(msg("Error: {error}", error=msg("The two entered values do not match.")))
