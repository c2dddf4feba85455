"""Speed and memory against peers, measured side by side. Run `python -m benchmarks`."""
