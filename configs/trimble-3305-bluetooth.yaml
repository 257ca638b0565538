# A Trimble 3305 behind a Bluetooth serial adapter. Pair it first; see docs/reference/instruments.md.

job: trimble-3305-bluetooth.job
crs: EPSG:31982

instrument:
  model: trimble-3305
  # The adapter itself must be set to the instrument's baud rate and parity.
  port: /dev/rfcomm0      # after `rfcomm bind 0 00:11:22:33:44:55 1`; on Windows, the outgoing COM port
  # port: bluetooth://00:11:22:33:44:55/1     # no binding, where Python has Bluetooth sockets

# These marks are made up. Put your own control here.
points:
  - {name: M26, lat: 29°43'12.0"S, lon: 53°42'59.76"W, h: 100.000, sigma: 0.01}
  - {name: M11, lat: 29°43'05.71472"S, lon: 53°42'37.06292"W, h: 98.412, sigma: 0.01}

setups:
  - {station: M26, instrument_height: 1.520, target_height: 1.800, backsight: M11}
