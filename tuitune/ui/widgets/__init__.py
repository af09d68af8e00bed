"""Lists and fields that the screens share."""
