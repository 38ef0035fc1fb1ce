"""Learning a rule from small solutions, and imposing it at a size that is too large to search."""
