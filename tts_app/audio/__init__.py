"""Finished sound: its value, its files and the device that plays it."""
