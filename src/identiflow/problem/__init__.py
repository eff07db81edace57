"""A model, its data and the parameters to estimate: what every numerical step starts from."""
