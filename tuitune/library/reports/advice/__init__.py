"""Advice in words, for the printout, the app and the figure."""
