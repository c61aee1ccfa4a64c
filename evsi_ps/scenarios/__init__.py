"""Named PSAs: to compare, to mix, or to differ in a price."""
