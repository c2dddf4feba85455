sensor_name: amsua

modifiers:
  limb_adjusted:
    modifier: !!python/name:satpy_fynoaa.products.compositors.LimbAdjuster
    prerequisites: [sensor_zenith_angle]

composites:
  temperature_layers:
    compositor: !!python/name:satpy.composites.core.GenericCompositor
    prerequisites:
      - {name: "5", calibration: brightness_temperature, modifiers: [limb_adjusted]}
      - {name: "6", calibration: brightness_temperature, modifiers: [limb_adjusted]}
      - {name: "9", calibration: brightness_temperature, modifiers: [limb_adjusted]}
    standard_name: temperature_layers
    long_name: Temperature layers
    comment: "Brighter is warmer, within this map. Red: middle, green: upper troposphere; blue: lower stratosphere"

  warm_core:
    compositor: !!python/name:satpy_fynoaa.products.compositors.ZonalAnomaly
    prerequisites:
      - {name: "7", calibration: brightness_temperature, modifiers: [limb_adjusted]}
    standard_name: brightness_temperature_anomaly
    long_name: Warm core (54.94 GHz anomaly, near 250 hPa)
    units: K

  precipitable_water:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.sounders.precipitable_water
    prerequisites:
      - {name: "1", calibration: brightness_temperature}
      - {name: "2", calibration: brightness_temperature}
      - {name: "3", calibration: brightness_temperature}
      - sensor_zenith_angle
    coast_km: 48
    standard_name: lwe_thickness_of_atmosphere_mass_content_of_water_vapor
    long_name: Total precipitable water
    units: mm

  cloud_liquid_water:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.sounders.cloud_liquid_water
    prerequisites:
      - {name: "1", calibration: brightness_temperature}
      - {name: "2", calibration: brightness_temperature}
      - {name: "3", calibration: brightness_temperature}
      - sensor_zenith_angle
    coast_km: 48
    standard_name: atmosphere_mass_content_of_cloud_liquid_water
    long_name: Cloud liquid water
    units: kg m-2

  scattering_index:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.sounders.amsua_scattering_index
    prerequisites:
      - {name: "1", calibration: brightness_temperature}
      - {name: "2", calibration: brightness_temperature}
      - {name: "3", calibration: brightness_temperature}
      - {name: "15", calibration: brightness_temperature}
      - sensor_zenith_angle
    coast_km: 48
    standard_name: scattering_index
    long_name: Scattering index at 89 GHz
    units: K

  precipitation_probability:
    compositor: !!python/name:satpy_fynoaa.products.compositors.Formula
    formula: !!python/name:satpy_fynoaa.products.sounders.precipitation_probability
    prerequisites:
      - {name: "1", calibration: brightness_temperature}
      - {name: "3", calibration: brightness_temperature}
      - {name: "15", calibration: brightness_temperature}
      - sensor_zenith_angle
    coast_km: 48
    standard_name: precipitation_probability
    long_name: Precipitation probability
    units: "1"
