"""Makes surveys from the logs of any algorithm. `pipeline` calls these steps in turn:

    sources ─► readers ─► table ─► roles ─► runs ─► mixtures, curves ─► survey

A reader knows one format and yields rows of text. Every later step sees only the table.
A table of runtimes has `runtimes` and `time_limit` in place of `parameter` and `curves`.
"""
