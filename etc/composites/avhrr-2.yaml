# Satpy's own imager composites and ours, for the five-channel AVHRR.
sensor_name: visir/fynoaa_avhrr/avhrr-2
