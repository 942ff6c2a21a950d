"""Internal: settings, records, periods, the archive and the formulas of the standards."""
