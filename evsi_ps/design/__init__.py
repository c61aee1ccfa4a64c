"""Population value, the net benefit of sampling, and the best sample size."""
