"""Runs that were imported from a log: what they are, where they are stored, and drawing them."""
