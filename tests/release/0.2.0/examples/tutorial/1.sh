mkdir bandpass
cat > bandpass/design.py <<'EOF'
from scipy.signal import butter, lfilter

from stethos.plugin import RATE, mark

B, A = butter(1, [25, 200], "bandpass", fs=RATE)  # B is (b0, 0, -b0).


def reference(x):
    mark("feedforward", lfilter(B, 1, x))
    return lfilter(B, A, x)
EOF
cat > bandpass/stages.py <<'EOF'
from stethos.plugin import draft

from .design import reference

BANDPASS = draft("bandpass", reference)
EOF
stethos ranges --plugin bandpass
