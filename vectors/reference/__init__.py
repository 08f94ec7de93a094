"""A slow, plain Shardwise, written from docs/spec/README.md. It shares no code with the core."""
