mkdir detector
cat > detector/features.py <<'EOF'
import numpy as np

HOP, LEVELS = 40, 8


def features(envelope):
    """A row for each whole hop: its last level and those before it, oldest first."""
    levels = np.pad(envelope[HOP - 1 :: HOP], (LEVELS, 0))
    return np.lib.stride_tricks.sliding_window_view(levels, LEVELS)[1:]
EOF
cat > fit.py <<'EOF'
import joblib
import numpy as np
from detector.features import features
from sklearn.ensemble import RandomForestClassifier

from stethos.codegen import convert
from stethos.plugin import load
from stethos.reference import synth

stages = load("bandpass", "envelope")


def examples(seeds):
    rows, labels = [], []
    for seed in seeds:
        heart = synth.heart(6.0, bpm=60 + 3 * seed, seed=seed)
        audio = synth.to_samples(heart.signal)
        rows.append(features(stages["envelope"].reference(stages["bandpass"].reference(audio))))
        times = 0.01 * np.arange(1, len(rows[-1]) + 1) - 0.03
        states = heart.states[np.searchsorted(heart.states[:, 1], times), 2]
        labels.append(np.isin(states, (1, 3)))  # S1 and S2
    return np.vstack(rows), np.concatenate(labels)


x, y = examples(range(8))
forest = RandomForestClassifier(8, max_depth=5, random_state=0).fit(x, y)
joblib.dump((forest, x), "detector/forest.joblib")

unseen, truth = examples(range(8, 12))
converted = convert(forest, x, input_bits=-1, score_bits=15)
agreement = np.mean(converted.predict(unseen) == forest.predict(unseen))
print(f"right on {forest.score(unseen, truth):.1%}; the integers agree on {agreement:.1%}")
print(converted.profile("nrf52832"))
assert agreement >= 0.99
EOF
python fit.py
