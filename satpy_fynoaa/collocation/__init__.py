"""Matching the observations of two sensors in space and time."""
