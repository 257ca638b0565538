# Saved from a port on 2026-12-25 by collector 0.1.0 on Linux.
# Made by the simulator, not by an instrument: Trimble 3305, m5. The third reading has lost a byte.
# True M11: hz 31.10000°, zenith 90.11960°, slope distance 640.0016 m
# True M25: hz 276.00000°, zenith 89.52230°, slope distance 267.0094 m
# True M23: hz 187.60000°, zenith 90.54969°, slope distance 899.0418 m
instrument:
  model: trimble-3305
  baud: 9600
  bits: 7
  parity: even
  stop: 1
  flow: xonxoff
