"""The parts of the session screen. Each draws a `Frame` into a `Picture`."""
