"""Choosing how a character is read, here or in the personal dictionary."""
