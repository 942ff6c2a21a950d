"""The worked tables of `calc`."""
