"""Bulk systems as plain data, and their readers."""
