"""Sound to frames, phone times, syllable prosody and a Plan."""
