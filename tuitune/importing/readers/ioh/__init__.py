"""IOHprofiler's data: JSON indexes that list the runs, and .dat files that hold their rows."""
