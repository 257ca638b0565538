"""What Windows does otherwise: its console, its shells, its ways of stopping a program, and its open files."""
