"""Parcels: their area and sides as INCRA defines them, INCRA's checks, and their division. Pure."""
