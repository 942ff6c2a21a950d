"""Internal: correlation, levels, limits, zones and complaints. Tables in, tables out."""
