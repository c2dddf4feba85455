"""Satpy readers over the formats, calibration and navigation."""
