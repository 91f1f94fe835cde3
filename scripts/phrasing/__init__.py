"""Trains the model of boundary strength, and scores the pauses that come of it."""
