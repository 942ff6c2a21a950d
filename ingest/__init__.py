"""Internal: the collector, MQTT and the file readers."""
