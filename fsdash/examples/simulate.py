"""Prints masked-patch.csv: a basic structural model with a run of raised months."""

import numpy as np

from fsdash.examples import MASKED_PATCH_UNITS

SEED = 1
LENGTH = 144
FIRST_YEAR = 2012
PATCH_HEIGHT = 9.0


def masked_patch_csv() -> str:
    # RandomState, because NumPy promises never to change its stream.
    noise = np.random.RandomState(SEED).standard_normal((2, LENGTH))
    time = np.arange(LENGTH)
    level = 100 + 0.15 * time + np.cumsum(0.25 * noise[0])
    angle = 2 * np.pi * time / 12
    seasonal = 4 * np.sin(angle - 1) + 1.5 * np.cos(2 * angle)
    values = level + seasonal + noise[1]
    values[np.array(MASKED_PATCH_UNITS) - 1] += PATCH_HEIGHT
    rows = (f"{FIRST_YEAR + t // 12}-{t % 12 + 1:02d},{values[t]:.1f}\n" for t in time)
    return "month,Simulated sales\n" + "".join(rows)


if __name__ == "__main__":
    print(masked_patch_csv(), end="")
