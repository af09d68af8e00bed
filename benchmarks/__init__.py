"""Measures every speed and size target. See docs/performance.md."""
