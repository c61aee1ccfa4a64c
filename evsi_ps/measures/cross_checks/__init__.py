"""Other methods, which share little with the default one and so can check it."""
