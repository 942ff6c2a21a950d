"""The notice of an airline's violations."""
