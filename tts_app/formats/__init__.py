"""What users open and export."""
