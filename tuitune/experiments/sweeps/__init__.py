"""Many seeded sessions, in parallel, in one file."""
