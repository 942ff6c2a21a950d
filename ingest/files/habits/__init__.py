"""How offices keep tables: a stage that turns a grid as it was typed into one of whole rows."""
