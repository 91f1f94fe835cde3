"""A recording of the open text, heard and shown in place of the voice."""
