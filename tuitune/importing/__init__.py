"""Logs of any algorithm, read into checked runs. `runs.read_runs` is the way in."""
