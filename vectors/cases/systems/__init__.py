"""A mirrored system's cases and refusals: one file with `add(vectors)`, which needs no listing."""
