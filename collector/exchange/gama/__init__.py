"""Networks in GNU Gama's format."""
