"""How often this study's profile intervals hold the truth, and the limits that would keep their promise."""
