"""The structural step: what perfect data would determine."""
