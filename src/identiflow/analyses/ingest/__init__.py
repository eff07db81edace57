"""The first step of a scenario with data: read or simulate them."""
