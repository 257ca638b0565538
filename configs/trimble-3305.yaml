# A Trimble 3305 on a cable:  collector run --config configs/trimble-3305.yaml
# Lengths are metres. Angles are decimal degrees, or written like 29°43'01.5"S.

job: trimble-3305.job     # the store, beside this file
crs: EPSG:31982           # SIRGAS 2000, UTM zone 22S: the datum, the ellipsoid and the grid
refraction: 0.13
# geoid: 12.0             # h less elevation, or a grid file: fills the `elevation` column

instrument:
  model: trimble-3305     # lets the collector ask for shots, and gives the sigmas their data sheet
  port: /dev/ttyUSB0      # COM3 on Windows; `collector ports` lists them
  baud: 9600              # `collector listen PORT` finds these four
  bits: 7
  parity: even
  stop: 1
  # angle_unit: gon       # only for Rec500, whose lines carry no units

tolerances: {horizontal: 0.02, vertical: 0.03}

# These marks are made up. Put your own control here.
points:
  - {name: M26, lat: -29.7200, lon: -53.7166, h: 100.000}
  - {name: M11, lat: -29.7182540884, lon: -53.7102952543, h: 98.412}
  - {name: P7, east: 237505.740, north: 6709117.520, role: design}

setups:
  - station: M26
    instrument_height: 1.520
    target_height: 1.800  # until the instrument or the operator gives another
    backsight: M11        # its first shot orients the setup
