"""Positions, angles, orbits and footprints, as pure functions."""
