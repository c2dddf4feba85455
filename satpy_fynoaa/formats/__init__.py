"""Bytes to arrays, one module a format. Nothing here knows of Satpy."""
