"""Curves or runtimes, their checks and warnings, and the survey."""
