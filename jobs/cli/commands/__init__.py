"""One module per command or family of commands, each with register(app, show)."""
