"""Command groups. Each module has an `app`, and imports heavy libraries inside its commands."""
