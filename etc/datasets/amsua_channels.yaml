# Bandwidths are those of one passband; polarisations are those at nadir.
"1":
  long_name: AMSU-A channel 1, 23.8 GHz
  frequency_range: {central: 23.8, bandwidth: 0.27, unit: GHz}
  polarization: V
  calibration: &thermal
    brightness_temperature: {standard_name: toa_brightness_temperature, units: K}
    radiance: {standard_name: toa_outgoing_radiance_per_unit_wavenumber, units: mW m-2 sr-1 (cm-1)-1}
"2":
  long_name: AMSU-A channel 2, 31.4 GHz
  frequency_range: {central: 31.4, bandwidth: 0.18, unit: GHz}
  polarization: V
  calibration: *thermal
"3":
  long_name: AMSU-A channel 3, 50.3 GHz
  frequency_range: {central: 50.3, bandwidth: 0.18, unit: GHz}
  polarization: V
  calibration: *thermal
"4":
  long_name: AMSU-A channel 4, 52.8 GHz
  frequency_range: {central: 52.8, bandwidth: 0.4, unit: GHz}
  polarization: V
  calibration: *thermal
"5":
  long_name: AMSU-A channel 5, 53.596 ± 0.115 GHz
  frequency_double_sideband: {central: 53.596, side: 0.115, bandwidth: 0.17, unit: GHz}
  polarization: H
  calibration: *thermal
"6":
  long_name: AMSU-A channel 6, 54.4 GHz
  frequency_range: {central: 54.4, bandwidth: 0.4, unit: GHz}
  polarization: H
  calibration: *thermal
"7":
  long_name: AMSU-A channel 7, 54.94 GHz
  frequency_range: {central: 54.94, bandwidth: 0.4, unit: GHz}
  polarization: V
  calibration: *thermal
"8":
  long_name: AMSU-A channel 8, 55.5 GHz
  frequency_range: {central: 55.5, bandwidth: 0.33, unit: GHz}
  polarization: H
  calibration: *thermal
"9":
  long_name: AMSU-A channel 9, 57.29 GHz
  frequency_range: {central: 57.290344, bandwidth: 0.33, unit: GHz}
  polarization: H
  calibration: *thermal
"10":
  long_name: AMSU-A channel 10, 57.29 ± 0.217 GHz
  frequency_double_sideband: {central: 57.290344, side: 0.217, bandwidth: 0.078, unit: GHz}
  polarization: H
  calibration: *thermal
"11":
  long_name: AMSU-A channel 11, 57.29 ± 0.3222 ± 0.048 GHz
  frequency_quadruple_sideband: {central: 57.290344, side: 0.3222, sideside: 0.048, bandwidth: 0.036, unit: GHz}
  polarization: H
  calibration: *thermal
"12":
  long_name: AMSU-A channel 12, 57.29 ± 0.3222 ± 0.022 GHz
  frequency_quadruple_sideband: {central: 57.290344, side: 0.3222, sideside: 0.022, bandwidth: 0.016, unit: GHz}
  polarization: H
  calibration: *thermal
"13":
  long_name: AMSU-A channel 13, 57.29 ± 0.3222 ± 0.01 GHz
  frequency_quadruple_sideband: {central: 57.290344, side: 0.3222, sideside: 0.01, bandwidth: 0.008, unit: GHz}
  polarization: H
  calibration: *thermal
"14":
  long_name: AMSU-A channel 14, 57.29 ± 0.3222 ± 0.0045 GHz
  frequency_quadruple_sideband: {central: 57.290344, side: 0.3222, sideside: 0.0045, bandwidth: 0.003, unit: GHz}
  polarization: H
  calibration: *thermal
"15":
  long_name: AMSU-A channel 15, 89 GHz
  frequency_range: {central: 89.0, bandwidth: 6.0, unit: GHz}
  polarization: V
  calibration: *thermal
