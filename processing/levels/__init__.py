"""From exposures to L_Aeq and its bounds (GOST 22283-88 Appendix 1)."""
