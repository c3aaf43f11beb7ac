"""Getting glibc to keep a worker's freed memory, and to give up the caller's."""

from __future__ import annotations

import ctypes
import sys

#: A worker's environment. By default glibc hands each large array back to the system, and the next
#: pays to get it anew, page by small page.
KEEP_MEMORY = {
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**26),
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",
}


def give_back_memory() -> None:
    """What many small results took, as those of a state's tiles, is of no use to a large array."""
    if sys.platform == "linux" and hasattr(library := ctypes.CDLL(None), "malloc_trim"):
        library.malloc_trim(0)
