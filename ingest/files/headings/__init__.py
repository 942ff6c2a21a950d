"""Which row is the header, and which column holds which field."""
