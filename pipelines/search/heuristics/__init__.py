"""The heuristics, which find good orders by annealing and beam search but prove nothing."""
