"""Opening sound and video with FFmpeg, through PyAV, so that it reads only the given bytes."""

from typing import Any, BinaryIO


def open_container(file: BinaryIO, demuxer: str) -> Any:
    """With the demuxer named and no protocol allowed, a playlist cannot open other files."""
    import av

    # Before version 19, PyAV has to be told not to fail on a tag that is not UTF-8.
    is_old = int(av.__version__.split(".")[0]) < 19
    lenient: dict[str, Any] = {"metadata_errors": "ignore"} if is_old else {}
    options = {"protocol_whitelist": "none"}
    return av.open(file, "r", format=demuxer, container_options=options, **lenient)
