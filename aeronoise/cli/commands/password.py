"""Logins for the dashboard."""

import json
import sys
from typing import Annotated

import typer

from noisecore.errors import UsageError

app = typer.Typer()


@app.command()
def password(name: Annotated[str, typer.Argument(help="The user's name.")] = "admin") -> None:
    """Ask for a dashboard password, and print the lines to add to the configuration.

    Example: aeronoise password anna
    """
    from aeronoise.web.access.logins import SHORTEST_PASSWORD, hash_password

    if sys.stdin.isatty():
        typed = typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    else:
        typed = sys.stdin.readline().rstrip("\r\n")
    if len(typed) < SHORTEST_PASSWORD:
        raise UsageError(f"a password needs at least {SHORTEST_PASSWORD} characters")
    if ":" in name or not name.strip():
        raise UsageError("a user's name cannot be empty or hold a colon")
    print(f'[web.users]\n{json.dumps(name.strip(), ensure_ascii=False)} = "{hash_password(typed)}"')
