"""The running service: the instrument link, the HTTP API and the event stream."""
