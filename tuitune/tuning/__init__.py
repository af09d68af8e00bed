"""The metrics, their verdicts, the target that is tuned, and the tuners."""
