"""Speech in progress, and its playback."""
