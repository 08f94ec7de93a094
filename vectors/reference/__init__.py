"""A slow, plain Shardwise, written from docs/spec.md. It shares no code with the core."""
