"""All that the importer guesses about the meaning of a log.

These rules are frozen, so that a command keeps giving the survey that it gave. Add no word,
threshold or special case: where a guess fails, the importer asks.
"""
