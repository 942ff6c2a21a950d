"""Finished documents as files."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from noisecore.archive.store import FolderStore
from reports.model import Document
from reports.render import to_html, to_pdf


@dataclass(frozen=True)
class Written:
    paths: list[Path]
    # What whoever sends the files should know.
    remarks: list[str]


def rendered(document: Document, stem: str) -> dict[str, bytes]:
    return {f"{stem}.pdf": to_pdf(document), f"{stem}.html": to_html(document).encode()}


def write_files(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """Each file is whole or absent."""
    store = FolderStore(folder)
    for name, content in files.items():
        store.write(name, content)
    return [folder / name for name in files]
