"""The unit of work: which records bear on a month, and the tables built from them."""
