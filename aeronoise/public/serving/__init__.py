"""The bounds on requests: their rate, their size, their pace and their work."""
