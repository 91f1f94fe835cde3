"""The values that pass between stages, and what every layer needs."""
