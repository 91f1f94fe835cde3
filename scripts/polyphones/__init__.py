"""Trains the polyphone model."""
