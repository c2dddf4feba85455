# Bandwidths are those of one passband; polarisations are those at nadir.
"1":
  long_name: MHS channel 1, 89 GHz
  frequency_range: {central: 89.0, bandwidth: 2.8, unit: GHz}
  polarization: V
  calibration: &thermal
    brightness_temperature: {standard_name: toa_brightness_temperature, units: K}
    radiance: {standard_name: toa_outgoing_radiance_per_unit_wavenumber, units: mW m-2 sr-1 (cm-1)-1}
"2":
  long_name: MHS channel 2, 157 GHz
  frequency_range: {central: 157.0, bandwidth: 2.8, unit: GHz}
  polarization: V
  calibration: *thermal
"3":
  long_name: MHS channel 3, 183.311 ± 1 GHz
  frequency_double_sideband: {central: 183.311, side: 1.0, bandwidth: 0.5, unit: GHz}
  polarization: H
  calibration: *thermal
"4":
  long_name: MHS channel 4, 183.311 ± 3 GHz
  frequency_double_sideband: {central: 183.311, side: 3.0, bandwidth: 1.0, unit: GHz}
  polarization: H
  calibration: *thermal
"5":
  long_name: MHS channel 5, 190.311 GHz
  frequency_range: {central: 190.311, bandwidth: 2.2, unit: GHz}
  polarization: V
  calibration: *thermal
