"""Writing finished files into a folder."""

from collections.abc import Mapping
from pathlib import Path

from noisecore.archive.store import FolderStore


def write_files(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Each file is whole or absent."""
    store = FolderStore(folder)
    for name, content in files.items():
        store.write(name, content)
    return [folder / name for name in files]
