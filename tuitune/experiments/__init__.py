"""Many seeded repeats: surveys of a landscape, and sweeps of a tuner."""
