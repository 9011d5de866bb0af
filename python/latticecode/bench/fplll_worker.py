# SPDX-License-Identifier: GPL-3.0-or-later
"""A program that runs fpylll's closest-vector search on request.

fpylll installs signal handlers, so it gets a process of its own. The first line of input is JSON:
integer basis rows, and integer targets. Each later line runs all targets, and is answered.
"""

import json
import sys


def main() -> None:
    from fpylll import CVP, LLL, IntegerMatrix

    rows, targets = json.loads(sys.stdin.readline())
    basis = LLL.reduction(IntegerMatrix.from_matrix(rows))
    for _ in sys.stdin:
        for target in targets:
            CVP.closest_vector(basis, tuple(target))
        print("done", flush=True)


if __name__ == "__main__":
    main()
