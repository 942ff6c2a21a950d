"""Airport noise monitoring after GOST 22283-88."""
