"""Digests of the installed code, so that an upgrade never shows the old code's results."""

import hashlib
import os
from functools import cache
from pathlib import Path

import noisecore
import processing


@cache
def code_digest() -> str:
    """Of the code that computes the derived tables."""
    return files_digest([noisecore.__path__[0], processing.__path__[0]], (".py", ".csv", ".toml"))


@cache
def listing_digest() -> str:
    """With the code that words and prints a listing."""
    own = [str(Path(__file__).parent.with_name(part)) for part in ("cli", "results")]
    return code_digest() + files_digest([*own, f"{noisecore.__path__[0]}/locale"], (".py", ".po"))


def files_digest(folders: list[str], endings: tuple[str, ...]) -> str:
    digest = hashlib.sha256()
    for top in folders:
        for folder, below, names in os.walk(top, followlinks=True):
            below[:] = sorted(set(below) - {"__pycache__"})
            for name in sorted(names):
                if name.lower().endswith(endings):
                    digest.update(name.encode(errors="replace") + Path(folder, name).read_bytes())
    return digest.hexdigest()
