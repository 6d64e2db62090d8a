"""Speed and memory, each beside its target or a peer. Run all with: python -m benchmarks."""
