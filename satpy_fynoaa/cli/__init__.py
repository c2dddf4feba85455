"""The fynoaa command: parses arguments and calls the library."""
