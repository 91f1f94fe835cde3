"""Says what is written in digits and signs: one module for each kind, and their order in `rules`."""
