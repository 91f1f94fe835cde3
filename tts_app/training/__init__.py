"""A corpus to a voice: orders the steps, caches them and reports."""
