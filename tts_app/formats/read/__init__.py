"""Readers of documents, subtitles and Plans."""
