"""The short form of `python -m benchmarks year`: a clock change, a month's end, a full disk, a late log."""

import sys

import pytest

from benchmarks.year import checks
from benchmarks.year.airport import YEAR, Airport, local
from benchmarks.year.network import Network
from noisecore.periods import Month


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the files of a running process")
@pytest.mark.timeout(600)
def test_a_month_ends_in_a_bulletin_and_the_office_is_told_of_a_late_log(tmp_path):
    start = local(f"{YEAR}-10-24 07:00")
    with Network(tmp_path, Airport(start, 1), start) as network:
        network.skip_to(local(f"{YEAR}-11-01 23:40"))
        network.start()
        network.measure_with_full_disks()
        network.file_reports(log=False)
        network.wait_for_records()
        network.skip_to(local(f"{YEAR}-11-02 00:01"))
        network.wait_for_jobs("bulletin", "retention")
        network.file_reports()
        network.wait_for_records()
        network.restart("station", kill=True)
        network.wait_until_told()
        assert list(checks.record_faults(network)) == []
    assert list(checks.bulletin_faults(network, [Month(YEAR, 10)], [])) == []


def test_steady_growth_is_a_fault_and_a_level_is_none():
    def faults(step):
        used = [
            checks.Usage(
                Month(YEAR, n),
                True,
                300 + 6 * step * n,
                50 + 2 * step * n,
                60 + step * n,
                90 + 40 * step * n,
                40,
            )
            for n in range(5, 13)
        ]
        return [fault.split()[0] for fault in checks.growth_faults(used)]

    assert faults(0) == []
    assert faults(1) == ["megabytes", "descriptors", "local_files", "recent_files"]
