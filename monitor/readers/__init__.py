"""From a file or stream to checked series, curves and maps."""
