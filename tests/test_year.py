"""The short form of `python -m benchmarks year`: a clock change, a month's end, a full disk, a late log."""

import sys

import pytest

from benchmarks.year import checks, story
from benchmarks.year.airport import YEAR, Airport
from benchmarks.year.network import Network
from noisecore.periods import Month


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the files of a running process")
@pytest.mark.timeout(600)
def test_a_month_ends_in_a_bulletin_which_a_late_log_has_revised(tmp_path):
    with Network(tmp_path, Airport(story.SHORT_START, 1), story.SHORT_START) as network:
        story.live(network, story.SHORT)
        assert list(checks.record_faults(network)) == []
    assert network.revised == [f"{YEAR}-10"]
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
                90 + 20 * step * n,
                40,
            )
            for n in range(5, 13)
        ]
        return [fault.split()[0] for fault in checks.growth_faults(used)]

    assert faults(0) == []
    assert faults(1) == ["megabytes", "descriptors", "local_files", "recent_files"]
