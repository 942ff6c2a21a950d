"""Formulas and tables of each standard, as pure functions."""
