cat > bandpass/stages.py <<'EOF'
from pathlib import Path

import numpy as np

from stethos.plugin import Record, Stage, Streaming, quantise, round_shift, saturate, scaled

from .design import A, B, reference

B0_Q28, A1_Q28, A2_Q28 = quantise([B[0], A[1], A[2]], 28).tolist()


def fixed(x):
    y_q14 = np.empty_like(x)
    x1 = x2 = y1 = y2 = 0
    for i, x0 in enumerate(x.tolist()):
        y0 = round_shift(B0_Q28 * ((x0 - x2) << 14) - A1_Q28 * y1 - A2_Q28 * y2, 28)
        x1, x2, y1, y2 = x0, x1, y0, y1
        y_q14[i] = y0
    return saturate(round_shift(y_q14, 15), 16)


BANDPASS = Stage(
    name="bandpass",
    folder=Path(__file__).parent,
    source="bandpass",
    c=Streaming("bandpass_state"),
    record=Record(np.int16),
    reference=reference,
    fixed=fixed,
    to_float=scaled(-1),
    min_snr_db=70,
)
EOF
