"""A trained voice, and the folder that stores it."""
