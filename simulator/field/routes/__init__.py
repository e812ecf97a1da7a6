"""From readings to a daily series of performance, by whatever gives the irradiance."""
