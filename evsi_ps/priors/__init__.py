"""What the analyst says of the parameters' distributions, and the further draws that this allows."""
