"""`enrol`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from aeronoise.cli.audited import record_aside
from aeronoise.cli.options import open_settings
from aeronoise.cli.screen import warn
from noisecore.language import msg

app = typer.Typer()


class AccountRole(StrEnum):
    point = "point"
    feed = "feed"
    station = "station"
    alerts = "alerts"


@app.command()
def enrol(
    name: Annotated[str, typer.Argument(help="The point's id, or a name for another kind of account.")],
    broker_dir: Annotated[Path, typer.Option(metavar="DIR", help="The folder of mosquitto.conf.")],
    role: Annotated[AccountRole, typer.Option(help="What the account may do.")] = AccountRole.point,
    password_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write the password; else ./USER.password.")
    ] = None,
    revoke: Annotated[bool, typer.Option("--revoke", help="Remove the account instead.")] = False,
) -> None:
    """Give a point a password at mosquitto, and access to its own topics only. Again: a new password.

    Example: aeronoise enrol F001 --broker-dir /var/lib/aeronoise-broker
    """
    from ingest.delivery import accounts

    settings = open_settings()
    account: tuple[str, accounts.Role, str] = (settings.airport.icao, role.value, name)
    if revoke:
        warn(msg("Removed {account}.", account=accounts.revoke(broker_dir, *account)))
    else:
        path = password_file or Path(f"{accounts.username(*account)}.password")
        print(f'username = "{accounts.enrol(broker_dir, *account, path)}"')
        warn(msg("That line goes under [mqtt]. The password is in {file}.", file=path))
        if role == AccountRole.point and settings.point(name) is None:
            warn(msg("Note that [[points]] does not list {point}.", point=name))
    record_aside(settings, "account.revoke" if revoke else "account.enrol", accounts.username(*account))
    warn(
        msg(
            "Now restart the broker: systemctl restart aeronoise-broker. Do not send it SIGHUP, after "
            "which it can drop the messages for a station that is down."
        )
    )
