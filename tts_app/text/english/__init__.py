"""Says English words with Mandarin syllables."""
