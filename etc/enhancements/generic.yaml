# Satpy merges this with its own generic.yaml, so section names carry a prefix. Channels are matched by
# reader and products by name and sensor: nothing that Satpy already gives changes its look.
# One file rather than one for each sensor, since YAML anchors do not reach across files.

methods:
  - &colorize {name: colorize, method: !!python/name:satpy.enhancements.colormap.colorize }
  - &stretch {name: stretch, method: !!python/name:satpy.enhancements.contrast.stretch }

scales:
  - &imager_v [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 150, max_value: 300}]}}]
  - &imager_h [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 70, max_value: 300}]}}]
  - &imager_89 [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 160, max_value: 300}]}}]
  - &window [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 140, max_value: 300}]}}]
  - &lower_air [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 210, max_value: 290}]}}]
  - &middle_air [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 220, max_value: 270}]}}]
  - &upper_air [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 210, max_value: 250}]}}]
  - &jet_level [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 205, max_value: 235}]}}]
  - &tropopause [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 190, max_value: 230}]}}]
  - &stratosphere [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 195, max_value: 250}]}}]
  - &upper_stratosphere [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 210, max_value: 275}]}}]
  - &upper_humidity [{<<: *colorize, kwargs: {palettes: [{colors: brbg, reverse: true, min_value: 215, max_value: 265}]}}]
  - &lower_humidity [{<<: *colorize, kwargs: {palettes: [{colors: brbg, reverse: true, min_value: 220, max_value: 285}]}}]
  - &infrared [{<<: *stretch, kwargs: {stretch: crude, min_stretch: 310, max_stretch: 190}}]
  - &shortwave_infrared [{<<: *stretch, kwargs: {stretch: crude, min_stretch: 325, max_stretch: 215}}]
  - &infrared_vapor [{<<: *stretch, kwargs: {stretch: crude, min_stretch: 275, max_stretch: 205}}]
  - &infrared_upper_vapor [{<<: *stretch, kwargs: {stretch: crude, min_stretch: 255, max_stretch: 200}}]
  - &co2_high [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 200, max_value: 250}]}}]
  - &co2_low [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 205, max_value: 280}]}}]
  - &color_37 [{<<: *stretch, kwargs: {stretch: crude, min_stretch: [280, 180, 160], max_stretch: [260, 300, 300]}}]
  - &color_89 [{<<: *stretch, kwargs: {stretch: crude, min_stretch: [310, 240, 270], max_stretch: [220, 300, 290]}}]
  - &pct_low [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 230, max_value: 310}]}}]
  - &pct_89
    - <<: *colorize
      kwargs:
        palettes:
          # Colours are blended by hue, which leaves the RGB gamut between a stronger green and blue.
          - values: [120, 160, 200, 230, 255, 265, 275, 300]
            colors: [[60, 0, 70], [190, 0, 40], [250, 140, 30], [250, 235, 80], [90, 180, 115], [75, 150, 155], [75, 125, 185], [215, 230, 245]]
  - &snow [{<<: *colorize, kwargs: {palettes: [{colors: bupu, min_value: 0, max_value: 60}]}}]
  - &ice
    - <<: *colorize
      kwargs:
        palettes:
          - values: [0, 15, 50, 80, 100]
            colors: [[8, 40, 95], [20, 80, 155], [85, 160, 210], [190, 220, 240], [250, 252, 255]]
  - &interference [{<<: *colorize, kwargs: {palettes: [{colors: rdbu, reverse: true, min_value: -20, max_value: 20}]}}]
  - &layers
    - name: stretch
      method: !!python/name:satpy_fynoaa.products.enhancements.stretch_at_least
      kwargs: {span: 10}
  - &anomaly [{<<: *colorize, kwargs: {palettes: [{colors: rdbu, reverse: true, min_value: -6, max_value: 6}]}}]
  - &vapor [{<<: *colorize, kwargs: {palettes: [{colors: spectral, reverse: true, min_value: 0, max_value: 75}]}}]
  - &liquid [{<<: *colorize, kwargs: {palettes: [{colors: ylgnbu, min_value: 0, max_value: 1.5}]}}]
  - &scattering [{<<: *colorize, kwargs: {palettes: [{colors: ylorrd, min_value: 0, max_value: 80}]}}]
  - &probability [{<<: *colorize, kwargs: {palettes: [{colors: ylgnbu, min_value: 0, max_value: 1}]}}]
  - &humidity
    - {name: inverse, method: !!python/name:satpy.enhancements.contrast.invert , args: [[true, true, true]]}
    - {<<: *stretch, kwargs: {stretch: linear}}
    - {name: gamma, method: !!python/name:satpy.enhancements.contrast.gamma , kwargs: {gamma: 1.2}}
  - &three_bands [{<<: *stretch, kwargs: {stretch: crude, min_stretch: [300, 250, 250], max_stretch: [205, 205, 210]}}]
  - &infrared_microwave [{<<: *stretch, kwargs: {stretch: crude, min_stretch: [295, 285, 165], max_stretch: [200, 170, 275]}}]
  - &as_given [{<<: *stretch, kwargs: {stretch: crude, min_stretch: 0, max_stretch: 1}}]
  - &vegetation
    - <<: *colorize
      kwargs:
        palettes:
          - values: [-0.2, 0, 0.1, 0.25, 0.45, 0.8]
            colors: [[150, 175, 205], [235, 235, 235], [200, 165, 110], [225, 220, 120], [100, 175, 75], [0, 70, 30]]

# Radiances keep Satpy's automatic stretch, and reflectances its fixed one.
readers:
  - &mwri_l1 {reader: mwri_l1, standard_name: toa_brightness_temperature}
  - &mwri_l2_crm {reader: mwri_l2_crm, standard_name: toa_brightness_temperature}
  - &mwts2_l1 {reader: mwts2_l1, standard_name: toa_brightness_temperature}
  - &amsua_l1c {reader: amsua_l1c, standard_name: toa_brightness_temperature}
  - &amsub_l1c {reader: amsub_l1c, standard_name: toa_brightness_temperature}
  - &mhs_l1c {reader: mhs_l1c, standard_name: toa_brightness_temperature}
  - &hirs_l1c {reader: hirs_l1c, standard_name: toa_brightness_temperature}
  - &atovs_l1d {reader: atovs_l1d, standard_name: toa_brightness_temperature}
  - &avhrr_l1b_klm {reader: avhrr_l1b_klm, standard_name: toa_brightness_temperature}
  - &avhrr_l1b_pod {reader: avhrr_l1b_pod, standard_name: toa_brightness_temperature}

enhancements:
  # For each reader, the scale of most channels and then the others'.
  fynoaa_mwri_l1: {<<: *mwri_l1, operations: *imager_v}
  fynoaa_mwri_l1_10h: {<<: *mwri_l1, name: 10h, operations: *imager_h}
  fynoaa_mwri_l1_18h: {<<: *mwri_l1, name: 18h, operations: *imager_h}
  fynoaa_mwri_l1_23h: {<<: *mwri_l1, name: 23h, operations: *imager_h}
  fynoaa_mwri_l1_36h: {<<: *mwri_l1, name: 36h, operations: *imager_h}
  fynoaa_mwri_l1_89v: {<<: *mwri_l1, name: 89v, operations: *imager_89}
  fynoaa_mwri_l1_89h: {<<: *mwri_l1, name: 89h, operations: *imager_89}

  fynoaa_mwri_l2_crm: {<<: *mwri_l2_crm, operations: *imager_v}
  fynoaa_mwri_l2_crm_10h: {<<: *mwri_l2_crm, name: 10h, operations: *imager_h}
  fynoaa_mwri_l2_crm_18h: {<<: *mwri_l2_crm, name: 18h, operations: *imager_h}
  fynoaa_mwri_l2_crm_23h: {<<: *mwri_l2_crm, name: 23h, operations: *imager_h}
  fynoaa_mwri_l2_crm_36h: {<<: *mwri_l2_crm, name: 36h, operations: *imager_h}
  fynoaa_mwri_l2_crm_89v: {<<: *mwri_l2_crm, name: 89v, operations: *imager_89}
  fynoaa_mwri_l2_crm_89h: {<<: *mwri_l2_crm, name: 89h, operations: *imager_89}
  fynoaa_mwri_l2_crm_10h_res1: {<<: *mwri_l2_crm, name: 10h_res1, operations: *imager_h}
  fynoaa_mwri_l2_crm_18h_res1: {<<: *mwri_l2_crm, name: 18h_res1, operations: *imager_h}
  fynoaa_mwri_l2_crm_23h_res1: {<<: *mwri_l2_crm, name: 23h_res1, operations: *imager_h}
  fynoaa_mwri_l2_crm_36h_res1: {<<: *mwri_l2_crm, name: 36h_res1, operations: *imager_h}
  fynoaa_mwri_l2_crm_89v_res1: {<<: *mwri_l2_crm, name: 89v_res1, operations: *imager_89}
  fynoaa_mwri_l2_crm_89h_res1: {<<: *mwri_l2_crm, name: 89h_res1, operations: *imager_89}
  fynoaa_mwri_l2_crm_18h_res2: {<<: *mwri_l2_crm, name: 18h_res2, operations: *imager_h}
  fynoaa_mwri_l2_crm_23h_res2: {<<: *mwri_l2_crm, name: 23h_res2, operations: *imager_h}
  fynoaa_mwri_l2_crm_36h_res2: {<<: *mwri_l2_crm, name: 36h_res2, operations: *imager_h}
  fynoaa_mwri_l2_crm_89v_res2: {<<: *mwri_l2_crm, name: 89v_res2, operations: *imager_89}
  fynoaa_mwri_l2_crm_89h_res2: {<<: *mwri_l2_crm, name: 89h_res2, operations: *imager_89}
  fynoaa_mwri_l2_crm_36h_res3: {<<: *mwri_l2_crm, name: 36h_res3, operations: *imager_h}
  fynoaa_mwri_l2_crm_89v_res3: {<<: *mwri_l2_crm, name: 89v_res3, operations: *imager_89}
  fynoaa_mwri_l2_crm_89h_res3: {<<: *mwri_l2_crm, name: 89h_res3, operations: *imager_89}

  fynoaa_mwts2_l1: {<<: *mwts2_l1, operations: *lower_air}
  fynoaa_mwts2_l1_4: {<<: *mwts2_l1, name: "4", operations: *middle_air}
  fynoaa_mwts2_l1_5: {<<: *mwts2_l1, name: "5", operations: *upper_air}
  fynoaa_mwts2_l1_6: {<<: *mwts2_l1, name: "6", operations: *jet_level}
  fynoaa_mwts2_l1_7: {<<: *mwts2_l1, name: "7", operations: *tropopause}
  fynoaa_mwts2_l1_8: {<<: *mwts2_l1, name: "8", operations: *tropopause}
  fynoaa_mwts2_l1_9: {<<: *mwts2_l1, name: "9", operations: *tropopause}
  fynoaa_mwts2_l1_10: {<<: *mwts2_l1, name: "10", operations: *stratosphere}
  fynoaa_mwts2_l1_11: {<<: *mwts2_l1, name: "11", operations: *stratosphere}
  fynoaa_mwts2_l1_12: {<<: *mwts2_l1, name: "12", operations: *upper_stratosphere}
  fynoaa_mwts2_l1_13: {<<: *mwts2_l1, name: "13", operations: *upper_stratosphere}

  fynoaa_amsua_l1c: {<<: *amsua_l1c, operations: *tropopause}
  fynoaa_amsua_l1c_1: {<<: *amsua_l1c, name: "1", operations: *window}
  fynoaa_amsua_l1c_2: {<<: *amsua_l1c, name: "2", operations: *window}
  fynoaa_amsua_l1c_3: {<<: *amsua_l1c, name: "3", operations: *lower_air}
  fynoaa_amsua_l1c_4: {<<: *amsua_l1c, name: "4", operations: *lower_air}
  fynoaa_amsua_l1c_5: {<<: *amsua_l1c, name: "5", operations: *middle_air}
  fynoaa_amsua_l1c_6: {<<: *amsua_l1c, name: "6", operations: *upper_air}
  fynoaa_amsua_l1c_7: {<<: *amsua_l1c, name: "7", operations: *jet_level}
  fynoaa_amsua_l1c_11: {<<: *amsua_l1c, name: "11", operations: *stratosphere}
  fynoaa_amsua_l1c_12: {<<: *amsua_l1c, name: "12", operations: *stratosphere}
  fynoaa_amsua_l1c_13: {<<: *amsua_l1c, name: "13", operations: *upper_stratosphere}
  fynoaa_amsua_l1c_14: {<<: *amsua_l1c, name: "14", operations: *upper_stratosphere}
  fynoaa_amsua_l1c_15: {<<: *amsua_l1c, name: "15", operations: *imager_89}

  fynoaa_amsub_l1c: {<<: *amsub_l1c, operations: *imager_89}
  fynoaa_amsub_l1c_18: {<<: *amsub_l1c, name: "18", operations: *upper_humidity}
  fynoaa_amsub_l1c_19: {<<: *amsub_l1c, name: "19", operations: *lower_humidity}
  fynoaa_amsub_l1c_20: {<<: *amsub_l1c, name: "20", operations: *lower_humidity}

  fynoaa_mhs_l1c: {<<: *mhs_l1c, operations: *imager_89}
  fynoaa_mhs_l1c_3: {<<: *mhs_l1c, name: "3", operations: *upper_humidity}
  fynoaa_mhs_l1c_4: {<<: *mhs_l1c, name: "4", operations: *lower_humidity}
  fynoaa_mhs_l1c_5: {<<: *mhs_l1c, name: "5", operations: *lower_humidity}
  fynoaa_mhs_l1c_18: {<<: *mhs_l1c, name: "18", operations: *upper_humidity}
  fynoaa_mhs_l1c_19: {<<: *mhs_l1c, name: "19", operations: *lower_humidity}
  fynoaa_mhs_l1c_20: {<<: *mhs_l1c, name: "20", operations: *lower_humidity}

  fynoaa_hirs_l1c: {<<: *hirs_l1c, operations: *co2_low}
  fynoaa_hirs_l1c_1: {<<: *hirs_l1c, name: "1", operations: *upper_stratosphere}
  fynoaa_hirs_l1c_2: {<<: *hirs_l1c, name: "2", operations: *co2_high}
  fynoaa_hirs_l1c_3: {<<: *hirs_l1c, name: "3", operations: *co2_high}
  fynoaa_hirs_l1c_4: {<<: *hirs_l1c, name: "4", operations: *co2_high}
  fynoaa_hirs_l1c_8: {<<: *hirs_l1c, name: "8", operations: *infrared}
  fynoaa_hirs_l1c_10: {<<: *hirs_l1c, name: "10", operations: *infrared}
  fynoaa_hirs_l1c_11: {<<: *hirs_l1c, name: "11", operations: *infrared_vapor}
  fynoaa_hirs_l1c_12: {<<: *hirs_l1c, name: "12", operations: *infrared_upper_vapor}
  fynoaa_hirs_l1c_13: {<<: *hirs_l1c, name: "13", operations: *infrared}
  fynoaa_hirs_l1c_17: {<<: *hirs_l1c, name: "17", operations: *shortwave_infrared}
  fynoaa_hirs_l1c_18: {<<: *hirs_l1c, name: "18", operations: *shortwave_infrared}
  fynoaa_hirs_l1c_19: {<<: *hirs_l1c, name: "19", operations: *shortwave_infrared}

  fynoaa_atovs_l1d: {<<: *atovs_l1d, operations: *co2_low}
  fynoaa_atovs_l1d_hirs_1: {<<: *atovs_l1d, name: hirs_1, operations: *upper_stratosphere}
  fynoaa_atovs_l1d_hirs_2: {<<: *atovs_l1d, name: hirs_2, operations: *co2_high}
  fynoaa_atovs_l1d_hirs_3: {<<: *atovs_l1d, name: hirs_3, operations: *co2_high}
  fynoaa_atovs_l1d_hirs_4: {<<: *atovs_l1d, name: hirs_4, operations: *co2_high}
  fynoaa_atovs_l1d_hirs_8: {<<: *atovs_l1d, name: hirs_8, operations: *infrared}
  fynoaa_atovs_l1d_hirs_10: {<<: *atovs_l1d, name: hirs_10, operations: *infrared}
  fynoaa_atovs_l1d_hirs_11: {<<: *atovs_l1d, name: hirs_11, operations: *infrared_vapor}
  fynoaa_atovs_l1d_hirs_12: {<<: *atovs_l1d, name: hirs_12, operations: *infrared_upper_vapor}
  fynoaa_atovs_l1d_hirs_13: {<<: *atovs_l1d, name: hirs_13, operations: *infrared}
  fynoaa_atovs_l1d_hirs_17: {<<: *atovs_l1d, name: hirs_17, operations: *shortwave_infrared}
  fynoaa_atovs_l1d_hirs_18: {<<: *atovs_l1d, name: hirs_18, operations: *shortwave_infrared}
  fynoaa_atovs_l1d_hirs_19: {<<: *atovs_l1d, name: hirs_19, operations: *shortwave_infrared}
  fynoaa_atovs_l1d_amsua_1: {<<: *atovs_l1d, name: amsua_1, operations: *window}
  fynoaa_atovs_l1d_amsua_2: {<<: *atovs_l1d, name: amsua_2, operations: *window}
  fynoaa_atovs_l1d_amsua_3: {<<: *atovs_l1d, name: amsua_3, operations: *lower_air}
  fynoaa_atovs_l1d_amsua_4: {<<: *atovs_l1d, name: amsua_4, operations: *lower_air}
  fynoaa_atovs_l1d_amsua_5: {<<: *atovs_l1d, name: amsua_5, operations: *middle_air}
  fynoaa_atovs_l1d_amsua_6: {<<: *atovs_l1d, name: amsua_6, operations: *upper_air}
  fynoaa_atovs_l1d_amsua_7: {<<: *atovs_l1d, name: amsua_7, operations: *jet_level}
  fynoaa_atovs_l1d_amsua_8: {<<: *atovs_l1d, name: amsua_8, operations: *tropopause}
  fynoaa_atovs_l1d_amsua_9: {<<: *atovs_l1d, name: amsua_9, operations: *tropopause}
  fynoaa_atovs_l1d_amsua_10: {<<: *atovs_l1d, name: amsua_10, operations: *tropopause}
  fynoaa_atovs_l1d_amsua_11: {<<: *atovs_l1d, name: amsua_11, operations: *stratosphere}
  fynoaa_atovs_l1d_amsua_12: {<<: *atovs_l1d, name: amsua_12, operations: *stratosphere}
  fynoaa_atovs_l1d_amsua_13: {<<: *atovs_l1d, name: amsua_13, operations: *upper_stratosphere}
  fynoaa_atovs_l1d_amsua_14: {<<: *atovs_l1d, name: amsua_14, operations: *upper_stratosphere}
  fynoaa_atovs_l1d_amsua_15: {<<: *atovs_l1d, name: amsua_15, operations: *imager_89}
  fynoaa_atovs_l1d_amsub_16: {<<: *atovs_l1d, name: amsub_16, operations: *imager_89}
  fynoaa_atovs_l1d_amsub_17: {<<: *atovs_l1d, name: amsub_17, operations: *imager_89}
  fynoaa_atovs_l1d_amsub_18: {<<: *atovs_l1d, name: amsub_18, operations: *upper_humidity}
  fynoaa_atovs_l1d_amsub_19: {<<: *atovs_l1d, name: amsub_19, operations: *lower_humidity}
  fynoaa_atovs_l1d_amsub_20: {<<: *atovs_l1d, name: amsub_20, operations: *lower_humidity}

  fynoaa_avhrr_l1b_klm: {<<: *avhrr_l1b_klm, operations: *infrared}
  fynoaa_avhrr_l1b_klm_3b: {<<: *avhrr_l1b_klm, name: 3b, operations: *shortwave_infrared}

  fynoaa_avhrr_l1b_pod: {<<: *avhrr_l1b_pod, operations: *infrared}
  fynoaa_avhrr_l1b_pod_3: {<<: *avhrr_l1b_pod, name: "3", operations: *shortwave_infrared}

  fynoaa_mwri_color_37: {sensor: mwri, name: color_37, operations: *color_37}
  fynoaa_mwri_color_89: {sensor: mwri, name: color_89, operations: *color_89}
  fynoaa_mwri_pct_10: {sensor: mwri, name: pct_10, operations: *pct_low}
  fynoaa_mwri_pct_18: {sensor: mwri, name: pct_18, operations: *pct_low}
  fynoaa_mwri_pct_36: {sensor: mwri, name: pct_36, operations: *pct_low}
  fynoaa_mwri_pct_89: {sensor: mwri, name: pct_89, operations: *pct_89}
  fynoaa_mwri_snow_depth: {sensor: mwri, name: snow_depth, operations: *snow}
  fynoaa_mwri_sea_ice_concentration: {sensor: mwri, name: sea_ice_concentration, operations: *ice}
  fynoaa_mwri_interference_index_v: {sensor: mwri, name: interference_index_v, operations: *interference}
  fynoaa_mwri_interference_index_h: {sensor: mwri, name: interference_index_h, operations: *interference}
  fynoaa_mwts-2_temperature_layers: {sensor: mwts-2, name: temperature_layers, operations: *layers}
  fynoaa_amsua_temperature_layers: {sensor: amsua, name: temperature_layers, operations: *layers}
  fynoaa_atovs_temperature_layers: {sensor: atovs, name: temperature_layers, operations: *layers}
  fynoaa_mwts-2_warm_core: {sensor: mwts-2, name: warm_core, operations: *anomaly}
  fynoaa_amsua_warm_core: {sensor: amsua, name: warm_core, operations: *anomaly}
  fynoaa_atovs_warm_core: {sensor: atovs, name: warm_core, operations: *anomaly}
  fynoaa_amsua_precipitable_water: {sensor: amsua, name: precipitable_water, operations: *vapor}
  fynoaa_atovs_precipitable_water: {sensor: atovs, name: precipitable_water, operations: *vapor}
  fynoaa_amsua_cloud_liquid_water: {sensor: amsua, name: cloud_liquid_water, operations: *liquid}
  fynoaa_atovs_cloud_liquid_water: {sensor: atovs, name: cloud_liquid_water, operations: *liquid}
  fynoaa_amsua_scattering_index: {sensor: amsua, name: scattering_index, operations: *scattering}
  fynoaa_amsub_scattering_index: {sensor: amsub, name: scattering_index, operations: *scattering}
  fynoaa_mhs_scattering_index: {sensor: mhs, name: scattering_index, operations: *scattering}
  fynoaa_atovs_scattering_index: {sensor: atovs, name: scattering_index, operations: *scattering}
  fynoaa_atovs_amsub_scattering_index: {sensor: atovs, name: amsub_scattering_index, operations: *scattering}
  fynoaa_amsua_precipitation_probability: {sensor: amsua, name: precipitation_probability, operations: *probability}
  fynoaa_atovs_precipitation_probability: {sensor: atovs, name: precipitation_probability, operations: *probability}
  fynoaa_amsub_mw183_humidity: {sensor: amsub, name: mw183_humidity, operations: *humidity}
  fynoaa_atovs_mw183_humidity: {sensor: atovs, name: mw183_humidity, operations: *humidity}
  fynoaa_amsub_mw183_humidity_surface: {sensor: amsub, name: mw183_humidity_surface, operations: *humidity}
  fynoaa_atovs_mw183_humidity_surface: {sensor: atovs, name: mw183_humidity_surface, operations: *humidity}
  fynoaa_hirs_window_vapor_co2: {sensor: hirs, name: window_vapor_co2, operations: *three_bands}
  fynoaa_atovs_window_vapor_co2: {sensor: atovs, name: window_vapor_co2, operations: *three_bands}
  fynoaa_atovs_infrared_microwave: {sensor: atovs, name: infrared_microwave, operations: *infrared_microwave}
  fynoaa_avhrr-1_day_night: {sensor: avhrr-1, name: day_night, operations: *as_given}
  fynoaa_avhrr-2_day_night: {sensor: avhrr-2, name: day_night, operations: *as_given}
  fynoaa_avhrr-3_day_night: {sensor: avhrr-3, name: day_night, operations: *as_given}
  fynoaa_avhrr-1_ndvi: {sensor: avhrr-1, name: ndvi, operations: *vegetation}
  fynoaa_avhrr-2_ndvi: {sensor: avhrr-2, name: ndvi, operations: *vegetation}
  fynoaa_avhrr-3_ndvi: {sensor: avhrr-3, name: ndvi, operations: *vegetation}
