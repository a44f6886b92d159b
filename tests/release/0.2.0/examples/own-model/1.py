import numpy as np
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from stethos.codegen import convert, stock_c

x = np.random.default_rng(0).normal(size=(200, 4))
model = make_pipeline(StandardScaler(), SVC()).fit(x, x[:, 0] * x[:, 1] > 0)

converted = convert(model, calibration=x)
print(converted.error, converted.bounds, converted.profile("nrf52832"))
converted.write_c("mine", name="mine")  # see mine/include/stethos/models/mine.h
print(converted.predict(x[:5]), len(stock_c(model)))
