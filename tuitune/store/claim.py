"""Keeps a second recorder away from a file that is being recorded."""

import errno
import os
import struct
import sys
from pathlib import Path

# Far from the bytes that SQLite locks, so readers never notice it.
_CLAIMED_BYTE = 1 << 40


def claim(path: Path) -> int | None:
    """A descriptor that holds the claim until it is closed, or None if another process has it.

    The lock belongs to the descriptor, works over NFS and dies with its process. Where there are
    no such locks, primary keys still stop the later of two recorders at its first write.
    """
    descriptor = os.open(path, os.O_RDWR)
    if sys.platform == "linux":
        import fcntl

        lock = struct.pack("hhqqi4x", fcntl.F_WRLCK, os.SEEK_SET, _CLAIMED_BYTE, 1, 0)
        try:
            fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, lock)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                os.close(descriptor)
                return None
    return descriptor
