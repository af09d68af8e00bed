"""Makes surveys from the logs of any algorithm. The folders are the steps that `pipeline` calls:

files, with a reader for each ─► table ─► roles ─► runs
"""
