from contextlib import ExitStack

import pytest

from aeronoise.office.documents.bulletin_approval import BulletinApprovals
from aeronoise.office.documents.bulletins import issue_bulletin
from aeronoise.office.overrides import declare_outage
from noisecore.periods import Month
from tests.aeronoise.public.district import NOON, ROOMY, district, served


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """With its figures, and an approved bulletin that holds a clerk's note. Tests may add complaints."""
    results = district(tmp_path_factory.mktemp("public"))
    declare_outage(
        results, "A", NOON.replace(day=20), NOON.replace(day=21), "Sidorov cut it", "Klara Klerkova"
    )
    revision = issue_bulletin(results, Month(2024, 6), formats=["html"]).revision
    BulletinApprovals(results.archive).approve(revision, "Boris Bossov")
    with served(results, figures=True) as running:
        yield running


@pytest.fixture
def serve(tmp_path):
    """A site of the test's own, without figures."""
    with ExitStack() as stack:
        yield lambda public=ROOMY, **more: stack.enter_context(served(district(tmp_path, public, **more)))


@pytest.fixture(autouse=True)
def _no_language_chosen(request):
    if "site" in request.fixturenames:
        request.getfixturevalue("site").http.cookies.clear()
