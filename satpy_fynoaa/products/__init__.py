"""Compositors, modifiers and retrievals that the recipes in etc/composites name."""
