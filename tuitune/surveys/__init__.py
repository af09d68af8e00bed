"""The measured landscape of any problem: many runs of every χ, in one file."""
