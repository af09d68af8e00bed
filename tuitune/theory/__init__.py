"""What is expected at this n, and what is proved for large n. See docs/theory.md."""
