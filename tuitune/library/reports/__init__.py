"""Results as text for a printout."""
