"""Named columns of numbers, and finding those that the user means."""
