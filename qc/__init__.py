"""Judging data: the worker that decodes, picks and measures each record."""
