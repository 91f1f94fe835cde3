"""Trains the tutor's models."""
