"""The service: runs, alerts, status, backups and accounts."""
