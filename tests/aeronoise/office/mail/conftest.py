import pytest

from noisecore.settings.mail import PASSWORD_VARIABLE
from tests.smtp import MailServer


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)
    with MailServer(tmp_path) as running:
        yield running
