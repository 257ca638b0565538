"""Trimble Access and Survey Controller files: JobXML, and the points of a DC file."""
