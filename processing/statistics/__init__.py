"""The statistics of a bulletin (GOST 22283-88 Appendix 3)."""
