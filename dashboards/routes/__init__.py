"""Routes beside the pages. Each module has a Flask `blueprint`, and is found by itself."""
