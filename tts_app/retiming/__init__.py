"""The same person at another rate."""
