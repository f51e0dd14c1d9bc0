"""What follows from `path` rules, in every graph that satisfies them."""
