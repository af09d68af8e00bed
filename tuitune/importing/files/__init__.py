"""Finds the files, takes fields from their paths, and joins their rows in one table."""
