"""Worksheets for windows, rooms and roads. Each result carries the codes of its notes."""
