"""Interest rate swaps: their files, eligibility, cash flows, curves, value and margin."""

import os

# Our matrices are small. On a busy server NumPy's threads only wait for each other, which makes a
# valuation several times slower. This counts only if it is set before NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
