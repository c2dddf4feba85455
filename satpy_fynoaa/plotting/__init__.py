"""Maps and comparison figures."""
