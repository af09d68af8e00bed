"""The release, read by the build as well."""

__version__ = "1.4.0"
