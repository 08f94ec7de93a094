"""Moves between PostgreSQL databases."""
