"""What must hold at the end of the year."""

import re
import subprocess
from collections import Counter
from dataclasses import dataclass
from statistics import mean

import pandas as pd

from aeronoise.office.documents.bulletin_data import BulletinData
from aeronoise.office.documents.bulletin_store import BulletinStore
from aeronoise.office.documents.rebuild import rebuild_bulletin
from aeronoise.office.documents.reproduction import as_issued
from aeronoise.office.documents.revisions import differences_from, kept_table
from aeronoise.results.queries import Results
from aeronoise.results.staleness import code_digest
from benchmarks.year.airport import EVENT_POINTS, ZONE, between, local
from noisecore.archive.files import read_files
from noisecore.archive.verify import verify
from noisecore.errors import AeronoiseError
from noisecore.periods import Month

# What a month adds for good: its raw files, its derived tables, its bulletin and its audit trail.
_OF_A_MONTH = re.compile(r"data/(?:raw/[^/]+/month=|derived/|bulletins/|audit/)(\d{4}-\d\d)/")
MOST_FILES_OF_A_MONTH = 100
# Of the last months, over those just after the upgrade. How records fall into files varies from run to run.
MEMORY_RISE, DESCRIPTORS_RISE, RECENT_FILES_RISE = 1.05, 3, 1.25
_IN_THE_ARCHIVE = re.compile(r"data/(raw|derived|bulletins|audit|log)/")


@dataclass(frozen=True)
class Usage:
    month: Month
    upgraded: bool
    megabytes: float
    descriptors: int
    # Outside the archive, at the station and the points. Locks, one for each month of the year, are left out.
    local_files: int
    # The archive's log, and its files of the last month and the running one.
    recent_files: int
    # The most that one of the earlier months has.
    files_of_a_month: int


def usage(network):
    month = Month.of(network.clock.now.date()).shifted(-1)
    settled, counts = Counter(), Counter()
    for path in network.folder.glob("*/**/*"):
        if path.is_file() and path.suffix != ".lock":
            name = path.relative_to(network.folder).as_posix()
            if (found := _OF_A_MONTH.search(name)) and found[1] < str(month):
                settled[found[1]] += 1
            else:
                counts["recent" if _IN_THE_ARCHIVE.search(name) else "local"] += 1
    files = counts["local"], counts["recent"], max(settled.values(), default=0)
    return Usage(month, network.upgraded, *network.use(), *files)


def growth_faults(used):
    """The mean of the last three months against the highest of the three after the upgrade's."""
    used = [each for each in used if each.upgraded][1:]
    early, late = used[:3], used[-3:]
    allowed = {
        "megabytes": max(each.megabytes for each in early) * MEMORY_RISE,
        "descriptors": max(each.descriptors for each in early) + DESCRIPTORS_RISE,
        "local_files": max(each.local_files for each in early),
        "recent_files": max(each.recent_files for each in early) * RECENT_FILES_RISE,
        "files_of_a_month": MOST_FILES_OF_A_MONTH,
    }
    for name, most in allowed.items():
        if (found := mean(getattr(each, name) for each in late)) > most:
            yield f"{name} rose to {found:.0f}, and {most:.0f} is allowed"


def record_faults(network):
    """Each event that a meter heard is in the files once, at its own instant."""
    rows = read_files(network.archive.store, "events", network.archive.snapshot().files("events"))
    stored = Counter(zip(rows["point"], rows["time"], rows["lamax"], strict=True))
    heard = Counter(
        (point, time, lamax)
        for point, parts in network.sent.items()
        for part in parts
        for time, lamax in zip(part["time"], part["lamax"], strict=True)
    )
    if stored != heard:
        yield f"events lost: {list(heard - stored)[:3]}; doubled or strange: {list(stored - heard)[:3]}"
    yield from (f"verify: {fault}" for fault in verify(network.settings.storage).faults)
    yield from (f"the job {name}: {job.error}" for name, job in network.state.jobs.items() if job.error)
    for name, process in network.processes.items():
        lines = process.output.splitlines()
        yield from (f"{name}: {line}" for line in lines if "Traceback" in line or "too old" in line)


def documents(store, revision):
    return {file: store.read(revision, file) for file in revision.files}


def rebuilt_by_the_release(network):
    """The bulletins that come out the same by it. Once upgraded, the archive is closed to it."""
    store, sound = BulletinStore(network.archive), {}
    for revision in store.revisions():
        arguments = ("bulletin", str(revision.month), "--rebuild", str(revision.number))
        command = network.clock.command(network.release, *arguments)
        if subprocess.run(command, cwd=network.config.parent).returncode == 0:
            sound[f"{revision.month} r{revision.number}"] = documents(store, revision)
    return sound


def bulletin_faults(network, months, notes):
    """`--rebuild` copies the raw records of the time into an empty archive, and starts from there."""
    results, store = Results(network.settings), BulletinStore(network.archive)
    revisions = store.revisions()
    if sorted(issued := {revision.month for revision in revisions}) != months:
        yield f"bulletins came out for {sorted(map(str, issued))}"
    for revision in revisions:
        name = f"{revision.month} r{revision.number}"
        if len(documents(store, revision)) != 3:
            yield f"{name} has the files {revision.files}"
        if revision.record["code"] == code_digest():
            try:
                rebuild_bulletin(results, revision.month, revision.number)
            except AeronoiseError as error:
                yield str(error)
            continue
        if documents(store, revision) != network.of_the_release.get(name):
            yield f"{name} is not what the release issued and rebuilt"
        with as_issued(results, revision) as then:
            tables = BulletinData(then, revision.month, revision.month.last).figures.tables()
        changed = differences_from(store, revision, tables).groupby(["point", "what"]).size()
        notes.append(
            f"{name} differs in "
            + (", ".join(f"{n} {what} at {at}" for (at, what), n in changed.items()) or "no value")
        )
        # These measured throughout, so no later treatment of gaps excuses a difference.
        yield from (f"{name}: {what} at {at} has changed" for at, what in changed.index if at in EVENT_POINTS)
    for revision in {revision.month: revision for revision in revisions}.values():
        yield from _against_the_meters(network, revision.month, kept_table(store, revision, "exceedances"))


def _against_the_meters(network, month, exceedances):
    """GOST 22283-88 Table 1: L_Amax may reach 85 dBA from 07:00 to 23:00, and 75 dBA at night."""
    start, end = (local(f"{each.first} 07:00") for each in (month, month.shifted(1)))
    for point in EVENT_POINTS:
        events = between(pd.concat(network.sent[point]), start, end)
        by_day = events["time"].dt.tz_convert(ZONE).dt.hour.between(7, 22)
        loud = sorted(events.loc[events["lamax"] > by_day.map({True: 85, False: 75}), "lamax"])
        listed = exceedances[(exceedances["point"] == point) & (exceedances["kind"] == "lamax")]
        if sorted(listed["value"]) != loud:
            yield f"{month} at {point}: {sorted(listed['value'])} are listed, and {loud} were over the limit"
