"""What one new hour costs late in a month, how far its interim figures are off, and how soon an alert goes.

python -m benchmarks.running_month [plain] [full] [--only hour|alerts]

The month runs to 15:00 on the latest 27th or 28th, so that its violations are recent enough to be alerted.
"""

import argparse
import shutil
import statistics
import tempfile
import threading
import time
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import orjson
import pandas as pd

from aeronoise.results.queries import Results
from aeronoise.results.runtime import tune_process
from aeronoise.station.state import read_state
from benchmarks.archives import day_records, kept_archive
from benchmarks.days import DAYS, ZONE
from benchmarks.measure import compare, median_of
from benchmarks.processing import command, folder_of, from_nothing
from noisecore.archive.files import kind_of
from noisecore.records.tables import conform
from noisecore.settings import load_settings
from tests.brokers import Serve, publish
from tests.support import free_port, wait_until

HOUR, MINUTE = pd.Timedelta(hours=1), pd.Timedelta(minutes=1)
TRIALS, TRACK_LATE_S, MESSAGE_ROWS = 5, 3, 2000


class RunningMonth:
    def __init__(self, scratch: Path, full: bool) -> None:
        days = (date.today() - timedelta(back) for back in range(2, 33))
        self.day = next(day for day in days if day.day in (27, 28))
        self.results = kept_archive(scratch, self.day.replace(day=1), self.day - timedelta(1), full=full)
        self._records, self.now = day_records(self.day, full), pd.Timestamp(self.day, tz=ZONE)
        self.add(15 * HOUR)

    def until(self, end: pd.Timestamp) -> dict[str, pd.DataFrame]:
        """The records that follow those taken so far."""
        start, self.now = self.now, end
        parts = {kind: rows[rows["time"].between(start, end, "left")] for kind, rows in self._records.items()}
        return {kind: rows.reset_index(drop=True) for kind, rows in parts.items() if len(rows)}

    def add(self, span: pd.Timedelta) -> None:
        with self.results.archive.transaction() as transaction:
            for kind, rows in self.until(self.now + span).items():
                transaction.add(kind, conform(kind_of(kind), rows), "benchmark")


def one_new_hour(month: RunningMonth) -> None:
    results = Results(month.results.settings, interim=True)

    def by_command():
        month.add(HOUR)
        return command(results, "process")

    def work_s() -> float:
        began = time.process_time()
        results.derived.process()
        return time.process_time() - began

    whole = from_nothing(results)
    compare("process after one new hour", median_of(by_command), "the month", whole, "0.2 of its time")
    hours = []
    for _ in range(3):
        month.add(HOUR)
        hours.append(work_s())
    interim = figures(results, *results.derived.interim().values())
    for part in (folder_of(results) / "data/derived").glob("????-??"):
        shutil.rmtree(part)
    hour_s, whole_s = statistics.median(hours), work_s()
    print(f"  the tables alone, in CPU time: {hour_s:.2f} s against {whole_s:.2f} s, {hour_s / whole_s:.2f}")
    differences(interim, figures(results, interim["since"]))


def figures(results: Results, since: date) -> dict:
    return {
        "since": since,
        "events": results.events().set_index(["point", "time"]),
        "exceedances": results.exceedances().set_index(["point", "date", "period", "time"]),
        "levels": results.levels().set_index(["point", "date", "period"]),
    }


def differences(interim: dict, final: dict) -> None:
    since = pd.Timestamp(final["since"])
    for name, column in (("events", "flight"), ("events", "counted"), ("exceedances", "status")):
        both = pd.concat([each[name][column].astype(str) for each in (interim, final)], axis=1).fillna("")
        dates = final[name].reset_index()["date"].set_axis(final[name].index).reindex(both.index)
        changed, late = both.iloc[:, 0] != both.iloc[:, 1], dates >= since
        print(
            f"  {name} with another interim `{column}`: {changed.sum()} of {len(both):,}; "
            f"in the dates built alone, {changed[late].sum()} of {late.sum():,}"
        )
    off = (interim["levels"]["laeq"] - final["levels"]["laeq"]).abs().dropna()
    most = f"at most {off.max():.2f} dB"
    print(f"  interim L_Aeq: {(off > 0.05).sum()} of {len(off):,} off by over 0.05 dB, {most}", flush=True)


class Webhook(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        alert = orjson.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.alerts.append((time.monotonic(), alert))
        self.send_response(200)
        self.end_headers()

    def log_message(self, *_: object) -> None:
        pass


def send(settings, kind: str, rows: pd.DataFrame) -> None:
    parts = rows.groupby("point") if "point" in rows else [(None, rows)]
    for point, own in parts:
        for first in range(0, len(own), MESSAGE_ROWS):
            body = own[first : first + MESSAGE_ROWS].to_json(orient="records", date_format="iso").encode()
            publish(settings, (f"{point}/{kind}" if point else kind, body))


def alerts(month: RunningMonth) -> None:
    """The days repeat, so an earlier one tells when the next violations will come."""
    results, config = month.results, folder_of(month.results) / "aeronoise.toml"
    command(results, "process")
    found = results.exceedances(*[month.day - timedelta(DAYS)] * 2)
    found = found[(found["status"] == "violation") & (found["excess"] > 2)]
    coming, waits = (found["time"].dropna() + timedelta(DAYS)).sort_values(), []
    age_hours = min((pd.Timestamp.now("UTC") - month.now) // HOUR + 24, 24 * 31)
    with HTTPServer(("127.0.0.1", 0), Webhook) as hook:
        hook.alerts = []
        threading.Thread(target=hook.serve_forever, daemon=True).start()
        with config.open("a") as file:
            file.write(
                f"[mqtt]\nport = {free_port()}\n[schedule]\nbulletin_day = 0\n[alerts]\n"
                f'max_age_hours = {age_hours}\nwebhook = "http://127.0.0.1:{hook.server_port}/"\n'
            )
        settings = load_settings(config)

        def alerted(start: pd.Timestamp) -> list[float]:
            violations = [
                (at, a["details"]) for at, a in hook.alerts if a["details"].get("status") == "violation"
            ]
            return [at for at, each in violations if each["time"] and pd.Timestamp(each["time"]) >= start]

        with Serve(config, "--no-web") as station:
            station.wait_until(lambda: read_state(settings).jobs["process"].last_run, "the first run")
            for _ in range(TRIALS):
                start = month.now
                records = month.until(coming[coming >= start].iloc[0] + 8 * MINUTE)
                began = time.monotonic()
                send(settings, "events", records.pop("events"))
                time.sleep(TRACK_LATE_S)
                for kind in records.keys() & {"tracks", "movements", "heartbeats", "weather"}:
                    send(settings, kind, records[kind])
                waits.append(wait_until(lambda start=start: alerted(start), "an alert", 400)[0] - began)
                time.sleep(20)
            station.terminate()
        hook.shutdown()
    print(
        f"from a violation's arrival to the webhook, its flight data {TRACK_LATE_S} s behind it: "
        f"median {statistics.median(waits):.1f} s, at most {max(waits):.1f} s (target: 30 s); "
        f"all: {', '.join(f'{wait:.0f}' for wait in waits)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archives", nargs="*", default=["plain", "full"])
    parser.add_argument("--only", choices=["hour", "alerts"])
    chosen = parser.parse_args()
    tune_process()
    for name in chosen.archives:
        print(f"The {name} archive", flush=True)
        with tempfile.TemporaryDirectory() as scratch:
            month = RunningMonth(Path(scratch), name == "full")
            for part, measure in (("hour", one_new_hour), ("alerts", alerts)):
                if chosen.only in (None, part):
                    measure(month)


if __name__ == "__main__":
    main()
