"""Results as words, charts, maps and files."""
