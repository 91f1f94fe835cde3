"""Readers of documents and subtitles. Start at opening.py."""
