"""The design step: what to measure next, and which parameters to fix."""
