"""Which column is what: the flags, what a format states, the guesses, and the one question."""
