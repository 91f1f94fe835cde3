"""Offline Mandarin text-to-speech that re-phrases as the speaking rate changes."""
