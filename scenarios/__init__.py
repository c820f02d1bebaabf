"""Data only: the built-in scenarios and their feeder."""
