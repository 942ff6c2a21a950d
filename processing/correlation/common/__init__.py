"""What every matcher shares: events as arrays, the joint assignment, and the matches."""
