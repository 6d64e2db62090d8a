"""Opening a workspace, reading it, and keeping results until what they read changes."""
