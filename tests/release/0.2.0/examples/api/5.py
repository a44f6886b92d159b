import numpy as np

from stethos.fixedpoint import swt as fixed_swt
from stethos.reference import swt

x = np.random.default_rng(0).integers(-30000, 30000, 1000)
rows = swt.swt(x, swt.filters("db4"), levels=3)
rows_q12 = fixed_swt.swt(x << 12, fixed_swt.filters_q15("db4"), levels=3)
assert np.abs(rows_q12 / 4096 - rows).max() < 5
