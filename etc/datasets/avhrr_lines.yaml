# Per-line fields of every AVHRR file, repeated along the line.
scan_line_number:
  long_name: Scan line number
qual_flags:
  long_name: Scan line quality, from the file's flags and the reader's screening
  standard_name: quality_flag
  flag_masks:
    do_not_use: 0x1
    no_calibration: 0x2
    no_earth_location: 0x4
    channel_3_solar_contamination: 0x8
    channel_4_solar_contamination: 0x10
    channel_5_solar_contamination: 0x20
    time_sequence_error: 0x40
    gap_precedes: 0x80
    garbled: 0x100
    wild_coefficients: 0x200
    corrupt_tie_points: 0x400
    prelaunch_fallback: 0x800
thermometer_counts:
  long_name: Reading of one of the blackbody's four thermometers in turn, near 0 on every fifth line
  units: count
space_counts_1:
  long_name: Mean view of space in channel 1
  units: count
space_counts_2:
  long_name: Mean view of space in channel 2
  units: count
space_counts_3:
  long_name: Mean view of space in channel 3
  units: count
space_counts_4:
  long_name: Mean view of space in channel 4
  units: count
space_counts_5:
  long_name: Mean view of space in channel 5
  units: count
blackbody_counts_3:
  long_name: Mean view of the blackbody in channel 3
  units: count
blackbody_counts_4:
  long_name: Mean view of the blackbody in channel 4
  units: count
blackbody_counts_5:
  long_name: Mean view of the blackbody in channel 5
  units: count
