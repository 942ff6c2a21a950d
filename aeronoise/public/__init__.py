"""The site for residents: an application of its own, with no route of the office and no login."""
