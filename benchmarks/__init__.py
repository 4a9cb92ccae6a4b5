"""qrlab's speed, measured beside its peers. docs/benchmarks.md has the results."""
