from pathlib import Path

import numpy as np

from stethos.reference.dc import remove_dc

for case in Path("golden").glob("*/input.bin"):
    output = Path("outputs", case.parent.name, "dc.npy")
    output.parent.mkdir(parents=True)
    np.save(output, remove_dc(np.fromfile(case, "<i2").astype(float)) * 2**13)
