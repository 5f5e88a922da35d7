"""The other tools that the benchmarks time."""
