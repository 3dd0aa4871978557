"""Users' files and names, in and out.

It offers any picture or recording as a clean array. Its modules also read folders and tables,
clean labels, and write files safely.
"""

from media.loading import (
    MAX_PACKED_PIXELS,
    PACKED_PEAK,
    PACKED_QUALITY,
    PACKED_SIDE,
    ImageSource,
    Sound,
    VoiceSource,
    kind_of,
    load_picture,
    load_sound,
    pack_picture,
    pack_sound,
    unpack_picture,
    unpack_sound,
)

__all__ = [
    "MAX_PACKED_PIXELS",
    "PACKED_PEAK",
    "PACKED_QUALITY",
    "PACKED_SIDE",
    "ImageSource",
    "Sound",
    "VoiceSource",
    "kind_of",
    "load_picture",
    "load_sound",
    "pack_picture",
    "pack_sound",
    "unpack_picture",
    "unpack_sound",
]
