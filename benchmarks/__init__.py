"""Speed and memory, measured on whole processes where that is what a user waits for."""
