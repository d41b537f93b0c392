"""The ways in: command line, HTTP routes, dashboard, and the daemon that wires the parts together."""
