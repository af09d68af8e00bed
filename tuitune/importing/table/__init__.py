"""Columns of text, and their numbers."""
