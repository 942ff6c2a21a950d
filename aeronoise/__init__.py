"""Airport noise monitoring after GOST 22283-88.

The names in `__all__` are the whole public API; see docs/python.md. Submodules and the packages
reports, processing, ingest and noisecore are internal, and change without notice.
"""

from typing import TYPE_CHECKING, Any

from noisecore.errors import AeronoiseError

if TYPE_CHECKING:
    from aeronoise.api import Airport, Imported

__all__ = ["AeronoiseError", "Airport", "Imported"]


def __getattr__(name: str) -> Any:
    # On first use, so that the collector and --help never load pandas.
    if name in __all__:
        from aeronoise import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
