"""Fuzzers for the decoders, the file readers and the HTTP API. `make fuzz` runs them."""
