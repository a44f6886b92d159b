import numpy as np
from scipy import signal

from stethos.fixedpoint import biquad

sos = signal.butter(4, 20, "highpass", fs=4000, output="sos")
coefficients_q30 = biquad.from_sos(sos)
x = np.random.default_rng(0).integers(-20000, 20000, 4000)
assert np.abs(biquad.biquad(x, coefficients_q30) - signal.sosfilt(sos, x)).max() < 0.51
print(", ".join(map(str, coefficients_q30.ravel())))  # for the C array
