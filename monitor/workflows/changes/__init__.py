"""Writing definitions, with their record of changes."""
