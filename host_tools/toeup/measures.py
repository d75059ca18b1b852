"""What the simulator's results and the reports must measure alike."""

import numpy as np

from fes.store.usage import ON_TARGET_CDEG

BAND_DEG = ON_TARGET_CDEG // 100  # a peak this near the target has reached it
PHASES_PCT = np.linspace(0, 100, 101)  # where in a stride its curves are sampled
