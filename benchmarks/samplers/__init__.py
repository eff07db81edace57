"""Other samplers, which run in a virtual environment of their own."""
