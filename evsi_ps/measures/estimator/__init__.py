"""From a fit to a value of information, with its interval."""
