# A Leica total station that sends GSI-8 or GSI-16.

job: leica-gsi.job
crs: EPSG:31982

instrument:
  model: leica-gsi        # leave it out, and nothing is ever sent to the port
  port: /dev/ttyUSB0
  baud: 19200
  # foot: us              # or international: GSI does not say which foot it means

# GSI instruments differ, so give your own data sheet: one standard deviation of one reading.
accuracy: {angle_arcsec: 5, distance_mm: 2, distance_ppm: 2, centring_mm: 1, height_mm: 2}

# These marks are made up. Put your own control here.
points:
  - {name: M26, lat: -29.7200, lon: -53.7166, h: 100.000}
  - {name: M11, lat: -29.7182540884, lon: -53.7102952543, h: 98.412}

# Leave `setups` out if you set up on the instrument: its station records are followed.
setups:
  - {station: M26, instrument_height: 1.520, backsight: M11}
