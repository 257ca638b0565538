"""Nikon RAW files, which the Trimble M3, Spectra and Ruide instruments write too."""
