"""The inputs of the vector file. Each module's `add` hands its cases to a `Vectors`."""
