"""Reads and checks what a user types: flags, files, formulas and presets."""
