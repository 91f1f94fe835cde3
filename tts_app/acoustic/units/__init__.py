"""Speaks a Plan with recorded syllables."""
