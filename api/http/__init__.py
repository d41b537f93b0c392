"""The HTTP API under /api/v1/, and the dashboard's files."""
