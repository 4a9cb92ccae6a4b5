"""Each of qrlab's speed targets, measured beside its peer. docs/benchmarks.md has the results."""
