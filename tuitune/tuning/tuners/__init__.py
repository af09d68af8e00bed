"""One configurator a file."""
