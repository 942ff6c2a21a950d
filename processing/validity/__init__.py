"""Which events and which hours were validly measured (GOST 22283-88 §2.4, §2.5, §3.3, §3.4)."""
