"""The monthly bulletin of GOST 22283-88 Appendix 3."""
