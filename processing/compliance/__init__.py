"""Limits, exceedances, verdicts and the doubts that could change them."""
