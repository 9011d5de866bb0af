# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
from numpy.typing import NDArray

def plain_e8(points: NDArray[np.float32], /) -> tuple[NDArray[np.float32], int]: ...
