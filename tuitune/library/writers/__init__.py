"""Sessions and sweeps, written for other tools."""
