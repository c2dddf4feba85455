surface_altitude:
  long_name: Surface height
  standard_name: surface_altitude
  units: m
land_sea_mask:
  long_name: Surface type
  flag_values:
    land: 1
    inland_water: 2
    sea: 3
    coast: 5
land_cover:
  long_name: IGBP land cover class
  flag_values:
    water: 0
    evergreen_needleleaf_forest: 1
    evergreen_broadleaf_forest: 2
    deciduous_needleleaf_forest: 3
    deciduous_broadleaf_forest: 4
    mixed_forest: 5
    closed_shrubland: 6
    open_shrubland: 7
    woody_savanna: 8
    savanna: 9
    grassland: 10
    permanent_wetland: 11
    cropland: 12
    urban: 13
    cropland_mosaic: 14
    snow_and_ice: 15
    barren: 16
    water_body: 17
    unclassified: 254
