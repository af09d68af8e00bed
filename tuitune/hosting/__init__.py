"""Runs a user's function or a tuner in a process of its own.

This isolates tuitune from accidents. It is no sandbox: the code has all of the user's rights.
"""
