"""Serial, Bluetooth and TCP links: open, read, write, and one kind of error."""
