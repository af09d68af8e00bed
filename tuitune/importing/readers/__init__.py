"""One reader for each format. It yields plain rows, and knows nothing of what they mean."""
