"""The file formats that users open and export."""
