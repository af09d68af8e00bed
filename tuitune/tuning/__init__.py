"""The grid, the metrics and the tuners. Nothing here knows of settings or files."""
