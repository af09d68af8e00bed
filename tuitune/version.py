"""The release, read by the build as well."""

__version__ = "1.3.0"
