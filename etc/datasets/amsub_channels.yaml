# Bandwidths are those of one passband; polarisations are those at nadir.
"16":
  long_name: AMSU-B channel 16, 89 ± 0.9 GHz
  frequency_double_sideband: {central: 89.0, side: 0.9, bandwidth: 1.0, unit: GHz}
  polarization: V
  calibration: &thermal
    brightness_temperature: {standard_name: toa_brightness_temperature, units: K}
    radiance: {standard_name: toa_outgoing_radiance_per_unit_wavenumber, units: mW m-2 sr-1 (cm-1)-1}
"17":
  long_name: AMSU-B channel 17, 150 ± 0.9 GHz
  frequency_double_sideband: {central: 150.0, side: 0.9, bandwidth: 1.0, unit: GHz}
  polarization: V
  calibration: *thermal
"18":
  long_name: AMSU-B channel 18, 183.31 ± 1 GHz
  frequency_double_sideband: {central: 183.31, side: 1.0, bandwidth: 0.5, unit: GHz}
  polarization: V
  calibration: *thermal
"19":
  long_name: AMSU-B channel 19, 183.31 ± 3 GHz
  frequency_double_sideband: {central: 183.31, side: 3.0, bandwidth: 1.0, unit: GHz}
  polarization: V
  calibration: *thermal
"20":
  long_name: AMSU-B channel 20, 183.31 ± 7 GHz
  frequency_double_sideband: {central: 183.31, side: 7.0, bandwidth: 2.0, unit: GHz}
  polarization: V
  calibration: *thermal
