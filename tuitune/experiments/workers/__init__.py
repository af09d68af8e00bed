"""Seeded repeats on many cores or a cluster, saved in one file."""
