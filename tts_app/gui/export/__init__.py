"""The export dialog, and the export itself."""
