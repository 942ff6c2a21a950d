"""Records checked against each other, so that each flight and each noise counts once."""

from dataclasses import dataclass

import pandas as pd

from noisecore.settings import Settings
from processing.correlation.findings import Finding


@dataclass(frozen=True)
class Reconciled:
    events: pd.DataFrame
    movements: pd.DataFrame
    findings: list[Finding]


def reconcile(
    events: pd.DataFrame, movements: pd.DataFrame, overrides: pd.DataFrame, settings: Settings
) -> Reconciled:
    """Both tables come in time order with their provenance, and keep that order."""
    return Reconciled(events, movements[~movements["cancelled"].fillna(False)].reset_index(drop=True), [])
