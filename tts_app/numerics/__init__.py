"""Numerical methods that know nothing of speech."""
