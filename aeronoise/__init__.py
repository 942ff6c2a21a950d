"""Airport noise monitoring after GOST 22283-88.

The names in `__all__` are the whole public API; see docs/python.md. Submodules and the packages
reports, processing, ingest and noisecore are internal, and change without notice.
"""

import sys
import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from aeronoise.api import Airport, Imported
    from noisecore.errors import AeronoiseError

__all__ = ["AeronoiseError", "Airport", "Imported"]

# Nothing works without the first two. Only imports and documents need the others.
_ESSENTIAL, _OCCASIONAL = ("noisecore", "processing"), ("ingest", "reports")
_PACKAGES = _ESSENTIAL + _OCCASIONAL


def _clash(packages: tuple[str, ...]) -> str | None:
    """Says which of the user's files Python would take for one of our packages, without running it.

    The text is English only, since the catalogues are in one of those packages.
    """
    home = Path(__file__).resolve().parent.parent
    for name in packages:
        spec = getattr(sys.modules[name], "__spec__", None) if name in sys.modules else find_spec(name)
        # A folder without __init__.py has no origin, and hides nothing.
        if spec and spec.origin and (found := Path(spec.origin)).resolve().parent != (home / name).resolve():
            theirs = found.parent if spec.submodule_search_locations else found
            return (
                f'{theirs} hides the package "{name}", which is part of aeronoise. '
                f"Rename it, for example to my_{theirs.name}, or move it to another folder."
            )
    return None


def __getattr__(name: str) -> Any:
    # On first use, so that the collector and --help never load pandas.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if clash := _clash(("noisecore",) if name == "AeronoiseError" else _ESSENTIAL):
        raise ImportError(clash)
    if name == "AeronoiseError":
        from noisecore.errors import AeronoiseError

        return AeronoiseError
    if clash := _clash(_OCCASIONAL):
        warnings.warn(f"{clash} Until then, import_file and bulletin may fail.", stacklevel=2)
    from aeronoise import api

    return getattr(api, name)
