"""The text box, and what it draws over the text."""
