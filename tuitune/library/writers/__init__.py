"""Sessions, sweeps, surveys and advice, written for other tools."""
