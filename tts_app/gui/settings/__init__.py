"""The settings, the dialog that changes them, and the colour theme."""
