import pytest

from tests.ingest.files.reading import read_file


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and read it."""

    def run(content, kind="events", name="table.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, kind, **options)

    return run
