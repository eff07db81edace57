"""Surveillance files, read as they are published."""
