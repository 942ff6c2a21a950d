"""Which aircraft's data the Doc 29 model takes for each type."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from noisecore.config_file import DEFAULT_CONFIG, config_path
from noisecore.language import msg
from noisecore.settings import load_settings
from processing.prediction.doc29.library import Library, library_of

APPROXIMATE = msg(
    "Generic aircraft are approximate. Name your download of ANP under [model], or choose the data for a "
    "type under [[model.aircraft]]."
)


def configured_library(config: Path | None) -> Library:
    """The generic aircraft alone where no configuration is named or at hand."""
    if config is None and config_path() == DEFAULT_CONFIG and not DEFAULT_CONFIG.exists():
        return Library()
    return library_of(load_settings(config))


def data_table(library: Library, names: Sequence[str]) -> pd.DataFrame:
    """A row for each operation of the named types, or else of every type."""
    rows = []
    for name in names or library.types():
        for operation in ("departure", "arrival"):
            model = library.find(name, operation)
            rows.append(
                {
                    **({"asked": name} if names else {}),
                    "designator": library.designator(name),
                    "operation": operation,
                    "noise_data": model and model.aircraft.id,
                    "basis": model.basis.value if model else "not_covered",
                    "approximate": bool(model and model.approximate),
                    "correction_db": model and model.correction_db,
                    "profile": model and model.profile_name,
                    "stage": model and model.stage,
                }
            )
    return pd.DataFrame(rows).astype({"correction_db": float})
