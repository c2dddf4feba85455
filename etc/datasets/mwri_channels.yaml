# From WMO OSCAR. Footprints are along the line of sight, then across it.
10v:
  long_name: MWRI 10.65 GHz V
  frequency_range: {central: 10.65, bandwidth: 0.18, unit: GHz}
  polarization: V
  footprint_km: [85, 51]
  calibration: &thermal
    brightness_temperature: {standard_name: toa_brightness_temperature, units: K}
10h:
  long_name: MWRI 10.65 GHz H
  frequency_range: {central: 10.65, bandwidth: 0.18, unit: GHz}
  polarization: H
  footprint_km: [85, 51]
  calibration: *thermal
18v:
  long_name: MWRI 18.7 GHz V
  frequency_range: {central: 18.7, bandwidth: 0.2, unit: GHz}
  polarization: V
  footprint_km: [50, 30]
  calibration: *thermal
18h:
  long_name: MWRI 18.7 GHz H
  frequency_range: {central: 18.7, bandwidth: 0.2, unit: GHz}
  polarization: H
  footprint_km: [50, 30]
  calibration: *thermal
23v:
  long_name: MWRI 23.8 GHz V
  frequency_range: {central: 23.8, bandwidth: 0.4, unit: GHz}
  polarization: V
  footprint_km: [45, 27]
  calibration: *thermal
23h:
  long_name: MWRI 23.8 GHz H
  frequency_range: {central: 23.8, bandwidth: 0.4, unit: GHz}
  polarization: H
  footprint_km: [45, 27]
  calibration: *thermal
36v:
  long_name: MWRI 36.5 GHz V
  frequency_range: {central: 36.5, bandwidth: 0.9, unit: GHz}
  polarization: V
  footprint_km: [30, 18]
  calibration: *thermal
36h:
  long_name: MWRI 36.5 GHz H
  frequency_range: {central: 36.5, bandwidth: 0.9, unit: GHz}
  polarization: H
  footprint_km: [30, 18]
  calibration: *thermal
89v:
  long_name: MWRI 89 GHz V
  frequency_range: {central: 89.0, bandwidth: 4.6, unit: GHz}
  polarization: V
  footprint_km: [15, 9]
  calibration: *thermal
89h:
  long_name: MWRI 89 GHz H
  frequency_range: {central: 89.0, bandwidth: 4.6, unit: GHz}
  polarization: H
  footprint_km: [15, 9]
  calibration: *thermal
