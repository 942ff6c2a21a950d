"""Whether a noise sounds like the source that it was given."""
