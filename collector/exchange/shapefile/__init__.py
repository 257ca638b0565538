"""Esri shapefiles in: a zip of one, or a .shp with its side files beside it."""
