# SPDX-License-Identifier: GPL-3.0-or-later
"""A program that turns a .mat file into an .npz file of its matrices' shapes and entries.

A damaged file can crash SciPy's reader or fill the memory, so it gets a process of its own.
"""

import io
import os
import resource
import sys
from contextlib import suppress

_MOST_BYTES = 2 << 30


def main(most_entries: int) -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import numpy as np
    from scipy import sparse
    from scipy.io import loadmat

    # Counted from what is mapped already, which a sanitizer makes vast.
    with suppress(OSError, ValueError), open("/proc/self/statm") as status:
        limit = int(status.read().split()[0]) * resource.getpagesize() + _MOST_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))

    names, arrays = [], []
    for name, value in loadmat(io.BytesIO(sys.stdin.buffer.read())).items():
        is_numeric = getattr(value, "ndim", 0) == 2 and value.dtype.kind in "biufc"
        if is_numeric and min(value.shape) > 1 and not name.startswith("__"):
            if sparse.issparse(value):
                value.tocsc().check_format()
            if (most_entries := most_entries - value.size) < 0:
                sys.exit("its matrices have too many entries")
            listed = sparse.coo_matrix(value.astype(value.dtype.newbyteorder("=")))
            names.append(name)
            arrays += [np.array(listed.shape), listed.row, listed.col, listed.data]
    np.savez(sys.stdout.buffer, *arrays, names=np.array(names, str))


if __name__ == "__main__":
    main(int(sys.argv[1]))
