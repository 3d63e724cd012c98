"""Host tools for geofix. The command and the pytest plugin are public; the modules are not."""
