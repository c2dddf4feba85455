"""Synthetic overpasses and format writers, for the demo, the tests and the benchmarks."""
