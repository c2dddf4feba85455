# The optional prerequisites are CRM's channels at one matched resolution, and replace the observed ones.
# The colour recipes are GeoIPS's, and the corrections are Cecil and Chronis's (2018) as GPM-API has them.
sensor_name: mwri

composites:
  color_37:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.mwri.color
    coefficients: {k: 1.181, green: vertical}
    prerequisites:
      - {name: 36v, calibration: brightness_temperature}
      - {name: 36h, calibration: brightness_temperature}
    optional_prerequisites:
      - {name: 36v_res3, calibration: brightness_temperature}
      - {name: 36h_res3, calibration: brightness_temperature}
    mode: RGB
    standard_name: color_37
    long_name: Colour 37 GHz
    comment: "Green: sea; cyan: low cloud, warm rain or land; pink: deep convection, snow or ice"

  color_89:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.mwri.color
    coefficients: {k: 0.818, green: horizontal}
    prerequisites:
      - {name: 89v, calibration: brightness_temperature}
      - {name: 89h, calibration: brightness_temperature}
    mode: RGB
    standard_name: color_89
    long_name: Colour 89 GHz
    comment: "Red: deep convection, snow or ice; blue-green: low cloud or land; dark: clear sea"

  pct_10:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.mwri.polarization_corrected
    coefficients: {k: 1.50}
    prerequisites:
      - {name: 10v, calibration: brightness_temperature}
      - {name: 10h, calibration: brightness_temperature}
    optional_prerequisites:
      - {name: 10v_res1, calibration: brightness_temperature}
      - {name: 10h_res1, calibration: brightness_temperature}
    standard_name: polarization_corrected_temperature
    long_name: Polarisation-corrected temperature, 10.65 GHz
    units: K

  pct_18:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.mwri.polarization_corrected
    coefficients: {k: 1.40}
    prerequisites:
      - {name: 18v, calibration: brightness_temperature}
      - {name: 18h, calibration: brightness_temperature}
    optional_prerequisites:
      - {name: 18v_res2, calibration: brightness_temperature}
      - {name: 18h_res2, calibration: brightness_temperature}
    standard_name: polarization_corrected_temperature
    long_name: Polarisation-corrected temperature, 18.7 GHz
    units: K

  pct_36:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.mwri.polarization_corrected
    coefficients: {k: 1.15}
    prerequisites:
      - {name: 36v, calibration: brightness_temperature}
      - {name: 36h, calibration: brightness_temperature}
    optional_prerequisites:
      - {name: 36v_res3, calibration: brightness_temperature}
      - {name: 36h_res3, calibration: brightness_temperature}
    standard_name: polarization_corrected_temperature
    long_name: Polarisation-corrected temperature, 36.5 GHz
    units: K

  pct_89:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.mwri.polarization_corrected
    coefficients: {k: 0.70}
    prerequisites:
      - {name: 89v, calibration: brightness_temperature}
      - {name: 89h, calibration: brightness_temperature}
    standard_name: polarization_corrected_temperature
    long_name: Polarisation-corrected temperature, 89 GHz
    units: K

  snow_depth:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.mwri.snow_depth
    coefficients: {cm_per_kelvin: 1.59}
    prerequisites:
      - {name: 18h, calibration: brightness_temperature}
      - {name: 36h, calibration: brightness_temperature}
    optional_prerequisites:
      - {name: 18h_res2, calibration: brightness_temperature}
      - {name: 36h_res2, calibration: brightness_temperature}
    coast_km: 40
    standard_name: surface_snow_thickness
    long_name: Snow depth
    units: cm

  sea_ice_concentration:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.mwri.sea_ice_concentration
    coefficients:
      # NSIDC's pm_icecon. The tie points (water, first-year ice, multi-year ice) are AMSR2's, since none
      # were found for MWRI, and the weather filters are SSMIS's. The latitudes are this package's.
      north:
        tie_points:
          18h: [109.60, 234.73, 196.75]
          18v: [190.55, 253.07, 225.80]
          36v: [211.20, 244.16, 193.78]
        max_gr_36_18: 0.050
        max_gr_23_18: 0.045
        lowest_latitude: 36
      south:
        tie_points:
          18h: [110.20, 242.83, 215.22]
          18v: [190.79, 258.78, 249.71]
          36v: [211.90, 249.25, 217.10]
        max_gr_36_18: 0.057
        max_gr_23_18: 0.045
        lowest_latitude: 50
    prerequisites:
      - {name: 18h, calibration: brightness_temperature}
      - {name: 18v, calibration: brightness_temperature}
      - {name: 23v, calibration: brightness_temperature}
      - {name: 36v, calibration: brightness_temperature}
    optional_prerequisites:
      - {name: 18h_res2, calibration: brightness_temperature}
      - {name: 18v_res2, calibration: brightness_temperature}
      - {name: 23v_res2, calibration: brightness_temperature}
      - {name: 36v_res2, calibration: brightness_temperature}
    coast_km: 40
    standard_name: sea_ice_area_fraction
    long_name: Sea-ice concentration
    units: "%"

  interference_index_v:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.mwri.interference_index
    prerequisites:
      - {name: 10v, calibration: brightness_temperature}
      - {name: 18v, calibration: brightness_temperature}
    optional_prerequisites:
      - {name: 10v_res1, calibration: brightness_temperature}
      - {name: 18v_res1, calibration: brightness_temperature}
    coast_km: 65
    standard_name: radio_frequency_interference_index
    long_name: Radio interference index, 10.65 GHz vertical
    units: K

  interference_index_h:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.mwri.interference_index
    prerequisites:
      - {name: 10h, calibration: brightness_temperature}
      - {name: 18h, calibration: brightness_temperature}
    optional_prerequisites:
      - {name: 10h_res1, calibration: brightness_temperature}
      - {name: 18h_res1, calibration: brightness_temperature}
    coast_km: 65
    standard_name: radio_frequency_interference_index
    long_name: Radio interference index, 10.65 GHz horizontal
    units: K
