"""The sensitivity step: Sobol indices over the parameters' ranges."""
