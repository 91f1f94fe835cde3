"""Opening and saving, recent files, and drafts of unsaved text."""
