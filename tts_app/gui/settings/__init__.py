"""What the window remembers, and how it looks."""
