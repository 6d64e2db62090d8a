"""One module per format. Its `read(source, request)` gives the records, or None for a file of another format."""
