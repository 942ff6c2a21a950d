"""Dates, times, numbers, units and words as people write them."""
