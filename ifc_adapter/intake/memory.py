"""Makes sure of the parser's memory beforehand, since it ends the process without a word where it gets none."""

import mmap

PER_BYTE, PER_ENTITY, AT_LEAST = 4, 300, 24_000_000
"""Bytes. Public exports take between a half and three quarters of what these give."""


def require_room(text_bytes: int, entity_count: int) -> None:
    """Raise `MemoryError` unless the system would grant what parsing takes. No page of it is touched."""
    try:
        mmap.mmap(-1, AT_LEAST + PER_BYTE * text_bytes + PER_ENTITY * entity_count, access=mmap.ACCESS_COPY).close()
    except (OSError, OverflowError) as error:
        raise MemoryError from error
