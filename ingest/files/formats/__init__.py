"""The field's own formats: ADS-B, SBS-1 and METAR."""
