"""A voice, trained or derived from another, and the folder that stores it."""
