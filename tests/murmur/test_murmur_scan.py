import numpy as np
import pytest
from support import assert_bit_exact, budget

from stethos import read_audio
from stethos._murmur import Murmur, murmur_of
from stethos.board_sim.running.backends import Runner
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.stages.murmur import HEART_MURMUR
from stethos.reference import RATE, synth
from stethos.reference.murmur.verdict import CLASSES, END, PRESENT, VERDICT
from stethos.training.dataset import load_recordings
from stethos.training.devices import CONDITIONS, through_front_end
from stethos.training.disease import draw_findings, sick_heart
from stethos.training.mixing import add_sound


@pytest.fixture(scope="module")
def runner():
    return Runner(Pipeline([HEART_MURMUR]))


def judge(runner, signal, peak_dbfs=-6.0):
    return murmur_of(runner.run(synth.to_samples(signal, peak_dbfs))["heart_murmur"])


@pytest.mark.parametrize("name", CLASSES)
@pytest.mark.parametrize("bpm", [60, 100])
def test_each_class(runner, name, bpm):
    found = judge(runner, synth.heart(8, bpm, murmurs=[name], seed=bpm).signal)
    assert (found.verdict, found.classes, found.reason) == ("present", (name,), None)
    assert found.probability > 0.5


def test_a_systolic_and_a_diastolic_murmur():
    both = ("mid-systolic", "early-diastolic")
    signal = synth.heart(8, murmurs=both).signal
    for backend in ("reference", "fixed", "c"):
        assert judge(Runner(Pipeline([HEART_MURMUR]), backend), signal).classes == both


@pytest.mark.parametrize("extras", [[], ["s3"], ["s4"], ["click"], ["split"], ["s3", "s4"]])
def test_other_sounds_are_not_murmurs(runner, extras):
    found = judge(runner, synth.heart(8, extras=extras).signal)
    assert (found.verdict, found.classes) == ("absent", ())


@pytest.mark.parametrize("peak_dbfs", [0, -25, -50])
@pytest.mark.parametrize("level", [0.04, 0.4])
def test_faint_and_loud_murmurs_at_any_gain(runner, level, peak_dbfs):
    signal = synth.heart(8, murmurs=["holosystolic"], murmur_level=level).signal
    assert judge(runner, signal, peak_dbfs).classes == ("holosystolic",)


@pytest.mark.parametrize("murmurs", [(), ("mid-systolic",)])
def test_bursts_of_noise_change_nothing(runner, murmurs):
    signal = synth.heart(14, murmurs=murmurs).signal
    for start in (2, 6, 10):
        noise = synth.band_noise(RATE, 100, 700, np.random.default_rng(start))
        signal[start * RATE :][:RATE] += 0.3 * noise
    found = judge(runner, signal)
    assert (found.verdict, found.classes) == ("present" if murmurs else "absent", murmurs)


def test_without_a_heart_it_is_unknown(runner):
    for signal in (np.zeros(0), np.zeros(5 * RATE)):
        assert judge(runner, signal) == Murmur("unknown", 0.25, (), "no whole heart cycle")
    assert judge(runner, np.random.default_rng(0).normal(size=8 * RATE)).verdict == "unknown"


def test_a_short_clip_is_unknown(runner):
    found = judge(runner, synth.heart(3, 65, murmurs=["holosystolic"]).signal)
    assert found.verdict == "unknown"
    assert found.reason.startswith("too few heart cycles: ")


def test_verdicts_come_every_three_seconds(runner):
    signal = synth.heart(14, murmurs=["late-diastolic"]).signal
    records = runner.run(synth.to_samples(signal))["heart_murmur"]
    assert len(records) == 5
    assert np.abs(np.diff(records[:-1, END]) / RATE - 3).max() < 0.8
    assert (records[1:, VERDICT] == PRESENT).all()


@pytest.mark.parametrize(("level", "grade"), [(0.03, "soft"), (0.5, "loud")])
def test_grade(runner, level, grade):
    signal = synth.heart(8, murmurs=["holosystolic"], murmur_level=level).signal
    assert judge(runner, signal).grade == grade


@pytest.mark.parametrize(
    ("condition", "timing"),
    [
        ("aortic_stenosis", "systolic"),
        ("mitral_regurgitation", "systolic"),
        ("aortic_regurgitation", "diastolic"),
        ("mitral_stenosis", "diastolic"),
    ],
)
def test_valve_disease_between_digital_silences(runner, condition, timing):
    rng = np.random.default_rng(1)
    hearts = [sick_heart(rng, 9, draw_findings(rng, condition), bpm=72, floor=0) for _ in range(10)]
    assert sum(timing in "".join(judge(runner, h.signal).classes) for h in hearts) >= 8


@pytest.mark.parametrize("murmurs", [(), ("holosystolic",)])
@pytest.mark.parametrize("condition", CONDITIONS)
def test_devices_change_no_verdict(runner, condition, murmurs):
    x = synth.to_samples(synth.heart(12, murmurs=murmurs).signal, -20).astype(float)
    samples = through_front_end(CONDITIONS[condition](x, np.random.default_rng(0)))
    found = murmur_of(runner.run(samples)["heart_murmur"])
    assert found.verdict == ("present" if murmurs else "absent")


def test_a_systole_that_is_always_lost_is_unknown(runner):
    heart = synth.heart(10, murmurs=["mid-systolic"])
    x = synth.to_samples(heart.signal)
    for start, _, _ in np.round(heart.states[heart.states[:, 2] == 2] * RATE).astype(int):
        x[start + 200 :][:400] = 0
    found = murmur_of(runner.run(through_front_end(x))["heart_murmur"])
    assert found == Murmur("unknown", 0.25, (), "too much of the sound was lost")


def test_loud_breath_is_no_murmur(runner):
    for seed in range(6):
        x = synth.heart(12, seed=seed).signal
        breath = 2 * x.std() * synth.breath(12, 14 + 3 * seed, seed=seed)
        assert judge(runner, x + breath).verdict != "present"


def test_a_heart_that_is_barely_heard_is_unknown(runner, data):
    breaths = [read_audio(path).samples for path in sorted((data / "lungs").glob("*.flac"))[:20]]
    heart = read_audio(data / "circor" / "14998_AV.flac").samples.astype(float)
    rng = np.random.default_rng(0)
    reasons = [judge(runner, add_sound(heart, breath, -8, rng)).reason for breath in breaths]
    assert reasons.count("too much noise to hear a murmur") >= 4


def test_c_agrees_on_every_class():
    hearts = [synth.heart(5, 100, murmurs=[name]).signal for name in CLASSES]
    assert_bit_exact([HEART_MURMUR], *map(synth.to_samples, hearts))


def test_budget():
    samples = synth.to_samples(synth.heart(10, 160, murmurs=["holosystolic"]).signal)
    _, cycles = budget([HEART_MURMUR], samples)
    assert cycles["mean_cycle"] + cycles["heart_murmur"] < 115_000


def test_real_recordings(runner, data):
    def found(samples):
        return murmur_of(runner.run(samples)["heart_murmur"])

    wanted = {"systolic_timing": "holosystolic", "diastolic_timing": "", "grade": "iii/vi"}
    loud = [r for r in load_recordings([data / "circor"]) if wanted.items() <= r.labels.items()]
    calls = [found(recording.samples) for recording in loud]
    assert np.mean([call.verdict == "present" for call in calls]) > 0.95
    assert np.mean([call.classes[:1] == ("holosystolic",) for call in calls]) > 0.8
    assert np.mean([len(call.classes) == 2 for call in calls]) < 0.15
    assert found(read_audio(data / "cinc" / "a0009.flac").samples).verdict == "absent"
