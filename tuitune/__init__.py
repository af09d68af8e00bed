"""Step the ParamRLS configurator, one comparison at a time."""
