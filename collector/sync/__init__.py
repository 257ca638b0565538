"""Carries journals and the office's feed between collectors, through a NATS server with JetStream."""
