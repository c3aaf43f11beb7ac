"""Getting glibc to keep freed memory for the next array, or to give it up."""

from __future__ import annotations

import ctypes
import sys

import numpy as np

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


def keep_memory() -> None:
    """Have glibc keep up to 64 MB of what this process frees, without changing its settings.

    It does so by itself from the moment that a block of half that size has been freed.
    """
    np.empty(2**25 - 2**16, np.uint8)
