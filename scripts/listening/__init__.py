"""Trains the models that listen to any speaker, in voices/shared."""
