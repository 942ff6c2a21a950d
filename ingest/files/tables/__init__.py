"""A grid as typed records of one kind."""
