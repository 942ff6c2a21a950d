"""A station and its collectors through a year on a fast clock."""
