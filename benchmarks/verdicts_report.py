"""The figures of the verdicts benchmark, from its table of claims."""

from dataclasses import dataclass

import pandas as pd

_VIOLATIONS = ("lamax_violation", "laeq_violation")
# Name: its words, its measures, and whether it counts their failures rather than their successes.
_SHARES = {
    "within_bounds": ("True L_Aeq within the bounds", ("bounds",), False),
    "within_finite_bounds": ("  where there is an upper bound", ("finite_bounds",), False),
    "unbounded": ("  periods with no upper bound", ("high",), True),
    "physical_within_bounds": ("All aircraft sound within the bounds", ("physical",), False),
    "audible_within_bounds": ("  where it is above 50 dBA", ("audible",), False),
    "false_complies": ("False `complies`", ("complies",), True),
    "false_exceeds": ("False `exceeds`", ("exceeds",), True),
    "false_violations": ("False violations", _VIOLATIONS, True),
    "false_lamax_violations": ("  of L_Amax", ("lamax_violation",), True),
    "false_laeq_violations": ("  of L_Aeq", ("laeq_violation",), True),
    "confirmed": ("True violations of L_Amax confirmed", ("true_violation",), False),
    "laeq_confirmed": ("True violations of L_Aeq confirmed", ("true_laeq_violation",), False),
    "complies_granted": ("True `complies` granted", ("true_complies",), False),
}
_TARGETS = {
    "within_bounds": "95 % or more, spoilt",
    "false_complies": "under 0.5 %",
    "false_violations": "under 0.5 %",
    "confirmed": "95 % or more, unspoilt",
}
_FALSE = ("bounds", "complies", "exceeds", *_VIOLATIONS)
_TIMID = ("true_violation", "true_laeq_violation", "true_complies")


@dataclass(frozen=True)
class Share:
    count: int
    of: int

    @property
    def value(self) -> float:
        """NaN with nothing to count, which passes no threshold."""
        return self.count / self.of if self.of else float("nan")

    def __str__(self) -> str:
        return f"{100 * self.value:.2f} % ({self.count}/{self.of})" if self.of else "none"


@dataclass(frozen=True)
class Figures:
    """`median_range_db` is over the periods with aircraft events; one that lacks a bound is endless."""

    weeks: int
    shares: dict[str, Share]
    median_range_db: float


def figures(claims: pd.DataFrame, spoilt: bool) -> Figures:
    return _figures(claims[(claims["spoilings"] != "") == spoilt])


def _figures(claims: pd.DataFrame) -> Figures:
    shares = {}
    for name, (_, measures, failures) in _SHARES.items():
        failed = claims.loc[claims["measure"].isin(measures), "failed"]
        shares[name] = Share(int((failed == failures).sum()), len(failed))
    return Figures(claims["seed"].nunique(), shares, float(claims["width"].dropna().median()))


def report(claims: pd.DataFrame) -> str:
    both = figures(claims, True), figures(claims, False)
    rows = [("", f"{both[0].weeks} spoilt weeks", f"{both[1].weeks} unspoilt", "Target")]
    for name, (words, _, _) in _SHARES.items():
        rows.append((words, *(str(each.shares[name]) for each in both), _TARGETS.get(name, "")))
    rows.append(
        ("Median range", *(f"{each.median_range_db:.1f} dB" for each in both), "under 1 dB, unspoilt")
    )
    lines = ["{:38}{:26}{:26}{}".format(*row).rstrip() for row in rows]
    return "\n\n".join(["\n".join(lines), _by_spoiling(claims), _worst_weeks(claims)])


def _by_spoiling(claims: pd.DataFrame) -> str:
    """A week counts under each of its spoilings."""
    mixes = claims["spoilings"].unique()
    rows = {}
    for name in sorted({name for mix in mixes for name in mix.split()}):
        found = _figures(claims[claims["spoilings"].isin([mix for mix in mixes if name in mix.split()])])
        shown = ("within_bounds", "unbounded", "false_complies", "false_violations", "confirmed")
        rows[name] = {"weeks": found.weeks, **{share: str(found.shares[share]) for share in shown}}
    return pd.DataFrame(rows).T.to_string() if rows else "No week was spoilt."


def _worst_weeks(claims: pd.DataFrame) -> str:
    missed = (claims["measure"] == "true_violation") & (claims["spoilings"] == "")
    failures = claims[claims["failed"] & (claims["measure"].isin(_FALSE) | missed)]
    if failures.empty:
        return "No week has a failure."
    counts = pd.crosstab(
        [failures["seed"], failures["spoilings"].replace("", "unspoilt")], failures["measure"]
    )
    worst = pd.concat([counts[counts[measure] > 0].nlargest(5, measure) for measure in counts])
    return (
        "The weeks with most failures of each measure, for --show:\n"
        + worst[~worst.index.duplicated()].to_string()
    )


def show(claims: pd.DataFrame) -> str:
    """One week: what was done to it, its false claims, and the true ones that were not made."""
    lines = [claims["about"].iloc[0]]
    for measure in (*_FALSE, *_TIMID):
        rows = claims[claims["measure"] == measure]
        lines.append(f"\n{measure}: {rows['failed'].sum()} of {len(rows)} failed")
        for row in rows[rows["failed"]].itertuples():
            day = "" if pd.isna(row.date) else f"{row.date:%m-%d} "
            lines.append(f"  {row.point} {day}{row.period}: {row.why}")
    return "\n".join(lines)
