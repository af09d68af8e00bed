"""Settings, the grid, the two metrics and one step of ParamRLS."""
