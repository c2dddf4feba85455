# Satpy's own imager composites and ours, for the four-channel AVHRR.
sensor_name: visir/fynoaa_avhrr/avhrr-1
