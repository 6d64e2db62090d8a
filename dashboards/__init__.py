"""What people see: figures, pages, the HTTP API and report layouts."""
