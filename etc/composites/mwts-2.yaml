sensor_name: mwts-2

modifiers:
  limb_adjusted:
    modifier: !!python/name:satpy_fynoaa.products.compositors.LimbAdjuster
    prerequisites: [sensor_zenith_angle]

composites:
  temperature_layers:
    compositor: !!python/name:satpy.composites.core.GenericCompositor
    prerequisites:
      - {name: "4", calibration: brightness_temperature, modifiers: [limb_adjusted]}
      - {name: "5", calibration: brightness_temperature, modifiers: [limb_adjusted]}
      - {name: "8", calibration: brightness_temperature, modifiers: [limb_adjusted]}
    standard_name: temperature_layers
    long_name: Temperature layers
    comment: "Brighter is warmer, within this map. Red: middle, green: upper troposphere; blue: lower stratosphere"

  warm_core:
    compositor: !!python/name:satpy_fynoaa.products.compositors.ZonalAnomaly
    prerequisites:
      - {name: "6", calibration: brightness_temperature, modifiers: [limb_adjusted]}
    standard_name: brightness_temperature_anomaly
    long_name: Warm core (54.94 GHz anomaly, near 250 hPa)
    units: K
