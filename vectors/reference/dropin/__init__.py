"""The drop-in algorithms, written from their specifications. A file here needs no listing."""
