"""A point's month in one line."""

import pandas as pd

from noisecore.decibels import rounded

WORST_FIRST = ("exceeds", "unconfirmed", "no_verdict", "complies")


def worst_verdict(verdicts: "pd.Series[str]") -> str:
    present = set(verdicts)
    return next((verdict for verdict in WORST_FIRST if verdict in present), "no_verdict")


def changes(levels: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """L_Aeq against an earlier span's, both as printed, with the notes of both."""
    table = levels.merge(earlier, on=["point", "period"], suffixes=("", "_before"))
    notes = [
        ",".join(dict.fromkeys(code for code in both.split(",") if code))
        for both in table["notes"] + "," + table["notes_before"]
    ]
    return table[["point", "period", "laeq", "laeq_before"]].assign(
        change=rounded(rounded(table["laeq"]) - rounded(table["laeq_before"])),
        notes=pd.array(notes, dtype="str"),
    )
