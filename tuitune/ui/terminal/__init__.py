"""Copes with real terminals and links: stray input, hang-ups, ASCII."""
