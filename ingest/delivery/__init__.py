"""Records on their way: queue -> uplink -> broker -> subscriber -> spool -> writer -> archive.

A broker may drop what it has acknowledged, so only the writer's receipt takes a record off its queue.
The archive stores a record once however often it comes, so every stage may repeat itself.
"""

from noisecore.errors import AeronoiseError


class DeliveryError(AeronoiseError):
    """Records cannot be queued, sent or received."""
