"""Counts to radiance, reflectance and temperature, as pure functions."""
