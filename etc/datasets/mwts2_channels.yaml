# From WMO OSCAR. Bandwidths are those of one passband.
"1":
  long_name: MWTS-II channel 1, 50.3 GHz
  frequency_range: {central: 50.3, bandwidth: 0.18, unit: GHz}
  polarization: QH
  calibration: &thermal
    brightness_temperature: {standard_name: toa_brightness_temperature, units: K}
"2":
  long_name: MWTS-II channel 2, 51.76 GHz
  frequency_range: {central: 51.76, bandwidth: 0.4, unit: GHz}
  polarization: QH
  calibration: *thermal
"3":
  long_name: MWTS-II channel 3, 52.8 GHz
  frequency_range: {central: 52.8, bandwidth: 0.4, unit: GHz}
  polarization: QH
  calibration: *thermal
"4":
  long_name: MWTS-II channel 4, 53.596 GHz
  frequency_range: {central: 53.596, bandwidth: 0.4, unit: GHz}
  polarization: QH
  calibration: *thermal
"5":
  long_name: MWTS-II channel 5, 54.4 GHz
  frequency_range: {central: 54.4, bandwidth: 0.4, unit: GHz}
  polarization: QH
  calibration: *thermal
"6":
  long_name: MWTS-II channel 6, 54.94 GHz
  frequency_range: {central: 54.94, bandwidth: 0.4, unit: GHz}
  polarization: QH
  calibration: *thermal
"7":
  long_name: MWTS-II channel 7, 55.5 GHz
  frequency_range: {central: 55.5, bandwidth: 0.33, unit: GHz}
  polarization: QH
  calibration: *thermal
"8":
  long_name: MWTS-II channel 8, 57.29 GHz
  frequency_range: {central: 57.290344, bandwidth: 0.33, unit: GHz}
  polarization: QH
  calibration: *thermal
"9":
  long_name: MWTS-II channel 9, 57.29 ± 0.217 GHz
  frequency_double_sideband: {central: 57.290344, side: 0.217, bandwidth: 0.078, unit: GHz}
  polarization: QH
  calibration: *thermal
"10":
  long_name: MWTS-II channel 10, 57.29 ± 0.3222 ± 0.048 GHz
  frequency_quadruple_sideband: {central: 57.290344, side: 0.3222, sideside: 0.048, bandwidth: 0.036, unit: GHz}
  polarization: QH
  calibration: *thermal
"11":
  long_name: MWTS-II channel 11, 57.29 ± 0.3222 ± 0.022 GHz
  frequency_quadruple_sideband: {central: 57.290344, side: 0.3222, sideside: 0.022, bandwidth: 0.016, unit: GHz}
  polarization: QH
  calibration: *thermal
"12":
  long_name: MWTS-II channel 12, 57.29 ± 0.3222 ± 0.01 GHz
  frequency_quadruple_sideband: {central: 57.290344, side: 0.3222, sideside: 0.01, bandwidth: 0.008, unit: GHz}
  polarization: QH
  calibration: *thermal
"13":
  long_name: MWTS-II channel 13, 57.29 ± 0.3222 ± 0.0045 GHz
  frequency_quadruple_sideband: {central: 57.290344, side: 0.3222, sideside: 0.0045, bandwidth: 0.003, unit: GHz}
  polarization: QH
  calibration: *thermal
