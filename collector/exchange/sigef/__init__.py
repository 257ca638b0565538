"""The files of SIGEF, Brazil's rural land register."""
