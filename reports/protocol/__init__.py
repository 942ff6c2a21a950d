"""The measurement protocol (GOST 22283-88 §2.6, Appendix 2) and the act that approves it (§4.1)."""
