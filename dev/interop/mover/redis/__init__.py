"""The mover on Redis and Valkey."""
