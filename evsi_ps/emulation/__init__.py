"""Learning a model's outcomes from its parameters. It works on arrays, and knows nothing of decisions."""
