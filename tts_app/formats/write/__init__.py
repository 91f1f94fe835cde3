"""Writers of sound, subtitles and Plans."""
