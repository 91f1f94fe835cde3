"""Sound to measurements: frames, phone times and syllable prosody."""
