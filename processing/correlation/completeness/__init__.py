"""How much of what flew the log and the tracks list."""
