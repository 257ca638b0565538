job: ~/fuzz.job
crs: EPSG:31982
geoid: 12.0
origin: M26
tolerances: {horizontal: 0.02, vertical: 0.03}
instrument: {model: leica-gsi, baud: 9600, parity: N, requests: {measure: GET/M/WI21}}
points:
  - &mark {name: M26, lat: 29°43'12"S, lon: -53.7166, h: 100.000, sigma: 0.01}
  - {<<: *mark, name: M11, lon: 53°42'48.2"W}
  - {name: L, local_x: 10, local_y: 20, local_z: 1}
  - {name: G, ecef_x: 3280700.0, ecef_y: -4468900.0, ecef_z: -3143400.0}
  - {file: ./pins.txt, order: PNEZD, height: h}
setups:
  - {station: M26, instrument_height: 1.52, target_height: 1.8, azimuth: 72.4, backsight_reading: 0}
  - {station: F1, first_shot: 3, instrument_height: 1.6, backsight: [M26, M11, L]}
