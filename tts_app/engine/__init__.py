"""Text to sound: the stages, joined and streamed."""
