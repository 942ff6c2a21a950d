"""What may be shown to anybody. Pages take nothing from the archive but through these modules."""
