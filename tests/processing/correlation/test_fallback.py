import numpy as np
import pytest

from processing.correlation.log.variants import _halved
from tests.support import shared_case

FLIGHTS = [{"time": 600 * n, "flight": f"SU{n + 10}"} for n in range(60)]
EVENTS = [{"time": 600 * n + 40 + n % 5, "lamax": 75 + n % 7} for n in range(60)]


def test_points_that_repeat_each_other_are_divided():
    traits = np.load(shared_case("devices/svd.npz"))["centred"]
    group = _halved(traits)
    within = sum(traits[group == each].var(axis=0).sum() * np.mean(group == each) for each in range(4))
    assert set(group) == {0, 1, 2, 3} and within < 0.9 * traits.var(axis=0).sum()


@pytest.mark.parametrize("fails", [False, True])
def test_flights_are_matched_without_any_linear_algebra(match, monkeypatch, fails):
    def fail(*_, **__):
        raise np.linalg.LinAlgError("did not converge")

    for name in ("svd", "eigh", "inv", "solve", "lstsq", "cholesky") if fails else ():
        monkeypatch.setattr(np.linalg, name, fail)
    result = match(EVENTS, FLIGHTS)
    assert result.events["flight"].tolist() == [flight["flight"] for flight in FLIGHTS]
    assert ("learning_failed" in set(result.findings["kind"])) == fails
