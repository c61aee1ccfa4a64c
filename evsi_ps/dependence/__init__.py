"""Finding where draws are not independent: copies, recycled posteriors and Markov chains."""
