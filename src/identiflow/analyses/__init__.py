"""The analyses: plain functions from a `Problem` to tables."""
