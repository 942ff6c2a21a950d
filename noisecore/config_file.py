"""Where the configuration is. Apart from `settings`, whose models are slow to load."""

import os
from pathlib import Path

CONFIG_VARIABLE = "AERONOISE_CONFIG"
DEFAULT_CONFIG = Path("aeronoise.toml")


def config_path(given: str | Path | None = None) -> Path:
    """The given file, else $AERONOISE_CONFIG, else ./aeronoise.toml."""
    return Path(given or os.environ.get(CONFIG_VARIABLE) or DEFAULT_CONFIG)
