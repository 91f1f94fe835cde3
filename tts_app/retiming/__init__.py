"""Changes the speaking rate of a recording, and keeps the speaker's voice."""
