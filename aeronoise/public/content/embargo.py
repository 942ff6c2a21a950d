"""The latest moments are withheld."""

import pandas as pd

from noisecore.settings import Settings

# The replay is sent in windows of this length, and what is public advances by whole ones.
WINDOW_S = 600


def public_until(settings: Settings) -> pd.Timestamp:
    """Nothing of this moment or later is shown."""
    delay = pd.Timedelta(minutes=settings.public.delay_minutes)
    return (pd.Timestamp.now("UTC") - delay).floor(f"{WINDOW_S}s")
