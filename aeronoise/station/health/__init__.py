"""The health of the network and the station, and alerts about it."""
