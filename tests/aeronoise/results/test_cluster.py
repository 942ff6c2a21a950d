"""Real Dask processes and a real S3 server, all on loopback."""

import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from distributed import Client

from aeronoise.results.queries import Results
from noisecore.archive.upkeep import compact, withdraw
from tests.support import (
    ROOT,
    flyover,
    free_port,
    make_results,
    records,
    run_process,
    wait_until,
    write_config,
)

# Holds a worker in its first month until it is killed, so that the kill always hits running work.
STALL = """
import pathlib, time
import processing.month.tables

def dask_setup(worker):
    def stall(*arguments):
        pathlib.Path({flag!r}).touch()
        time.sleep(280)
    processing.month.tables.process_month = stall
"""


@pytest.fixture
def dask(s3, tmp_path):
    started = []

    def start(*arguments):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        started.append(subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0"], cwd=ROOT, **quiet))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def traffic(seed):
    """Flights around two months' ends, each heard 40 s after it leaves."""
    random = np.random.default_rng(seed)
    times = [
        time
        for end in ("01-31", "02-29")
        for time in pd.date_range(f"2024-{end} 20:00", periods=40, freq="17min")
    ]
    movements = [
        {"time": time, "flight": f"AFL{n}", "operation": "departure"} for n, time in enumerate(times)
    ]
    events = [
        {"point": "A", "time": time + pd.Timedelta(seconds=40), "lamax": level, "sel": level + 9}
        for time, level in zip(times, random.normal(78, 3, len(times)), strict=True)
    ]
    return {"events": events, "movements": movements}


def test_a_cluster_on_s3_gives_the_local_results_even_when_a_worker_is_killed(tmp_path, s3, dask):
    names = ["north", "south"]
    remote = [make_results(tmp_path / name, s3(name), **traffic(seed)) for seed, name in enumerate(names)]
    address = f"tcp://127.0.0.1:{(port := free_port())}"
    flag, preload = tmp_path / "stalled", tmp_path / "stall.py"
    preload.write_text(STALL.format(flag=str(flag)))
    dask("scheduler", "--port", str(port))
    worker = ["worker", address, "--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path)]
    doomed = dask(*worker, "--preload", str(preload))
    dask(*worker)
    with Client(address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    configs = [f"--config={tmp_path / name / 'aeronoise.toml'}" for name in names]
    with ThreadPoolExecutor(1) as background:
        running = background.submit(run_process, "process", "--scheduler", address, *configs, timeout=240)
        wait_until(lambda: flag.exists() or running.done(), "a worker is in the middle of a month")
        doomed.kill()
    assert running.result().returncode == 0, running.result().stderr
    assert flag.exists()

    for seed, results in enumerate(remote):
        assert results.derived.pending() == []
        local = make_results(tmp_path / f"local{seed}", **traffic(seed))
        levels = results.levels()
        pd.testing.assert_frame_equal(levels, local.levels(), check_exact=True)
        pd.testing.assert_frame_equal(results.exceedances(), local.exceedances(), check_exact=True)
        # From 23:07 on the 31st to 06:46 on the 1st.
        counts = levels.set_index(["date", "period"])["events"]
        assert counts[pd.Timestamp("2024-01-31"), "night"] == 28


def test_merging_withdrawing_and_sql_work_on_s3(tmp_path, s3, cli):
    results = make_results(tmp_path, s3("one"))
    for number in range(9):
        with results.archive.transaction(str(number)) as transaction:
            transaction.add("events", records("events", [flyover(f"2024-05-10 12:0{number}")]), "file")
    assert compact(results.archive, grace_s=-5) == 9
    assert withdraw(results.archive, "3", ["events"]).withdrawn == 1
    assert len(Results(results.settings).events()) == 8
    assert cli("sql", "SELECT count(*) AS n FROM raw_events", "--format", "json").json == [{"n": 8}]


def test_s3_without_credentials_says_so(tmp_path, s3, cli, monkeypatch):
    make_results(tmp_path, s3("one"))
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    assert "set AWS_ACCESS_KEY_ID" in cli("levels").err


def test_local_processes_give_the_same_results(tmp_path):
    pooled, plain = (make_results(tmp_path / name, **traffic(0)) for name in ("pooled", "plain"))
    assert run_process("process", "--workers", 2, cwd=tmp_path / "pooled").returncode == 0
    assert pooled.derived.pending() == []
    pd.testing.assert_frame_equal(pooled.levels(), plain.levels(), check_exact=True)


@pytest.mark.parametrize("command", ["exceedances", "status", "process"])
def test_a_missing_bucket_is_no_empty_archive(tmp_path, s3, cli, command):
    write_config(tmp_path, s3("one").replace("s3://noise", "s3://niose"))
    refused = cli(command)
    assert refused.code == 1 and "there is no bucket niose" in refused.err
    write_config(tmp_path, s3("one"))
    assert cli("exceedances").code == 0


def test_an_interrupt_leaves_no_empty_object(tmp_path, s3):
    store = make_results(tmp_path, s3("one")).archive.store
    files = store._files

    class Interrupting:
        def open_output_stream(self, *arguments, **options):
            stream = files.open_output_stream(*arguments, **options)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGUSR1)
            time.sleep(0.1)
            return stream

    store._files = Interrupting()
    # Not SIGINT, which a run in the background ignores.
    earlier = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        store.write("log/commit", b"whole")
    signal.signal(signal.SIGUSR1, earlier)
    store._files = files
    wait_until(lambda: store.list("log"), "the upload has ended")
    assert store.read("log/commit") == b"whole"
