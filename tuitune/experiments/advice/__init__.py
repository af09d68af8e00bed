"""Which cutoff and metric tune most cheaply."""
