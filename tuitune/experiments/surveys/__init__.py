"""The measured landscape of any problem: many runs of every value, in one file."""
