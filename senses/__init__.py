"""From a stimulus to codes and distances.

It offers the interface that every encoder has. `encoders` lists them, and `stimuli` prepares
their input.
"""

from senses.interface import HEARING, VISION, Calibration, Encoder, EncoderId, Option, Percept

__all__ = ["HEARING", "VISION", "Calibration", "Encoder", "EncoderId", "Option", "Percept"]
