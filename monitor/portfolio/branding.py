"""Whose reports these are."""

from monitor.portfolio.base import Definition, FilePath, Text


class Branding(Definition):
    """The `[branding]` table of settings.toml."""

    owner: Text | None = None
    logo: FilePath | None = None  # PNG or JPEG
