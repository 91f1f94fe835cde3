"""Choosing how a character is read, in one place, in one book or in the personal dictionary."""
