"""Choosing how a character is read, in one place or in the personal dictionary."""
