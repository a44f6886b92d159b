"""Captures as phones, PhysioNet and faulty firmware deliver them."""

import gzip

import av
import numpy as np
import pytest
import soundfile
import soxr
from support import snr_db

from stethos import StethosError, denoise, read_audio
from stethos._audio.files import open_origin
from stethos._onsets import read_onsets
from stethos.cli.inputs import expand
from stethos.reference import synth
from stethos.training.tables import read_labels

HEART = synth.to_samples(synth.heart(3.0, 100).signal).astype(np.int64) | 1
TIME = np.arange(len(HEART))
ARRIVED = ~np.isin(TIME // 120, [7, 20, 21, 40, 42, 60, 61, 62, 90])


def counts(path, rate=None, encoding=None, channel=1):
    """The samples as they are decoded, before the front end; and the origin."""
    origin = open_origin(str(path), rate, encoding)
    return np.concatenate(list(origin.channel(channel))) * 32768, origin


def written(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else bytes(content))
    return path


def printed(tmp_path, lines, heading=""):
    return written(tmp_path / "a.log", heading + "\n".join(map(str, lines)))


def encoded(path, container, codec="aac"):
    sound = soxr.resample(HEART / 32768, 4000, 48000).astype("f4")
    with av.open(str(path), "w", format=container) as file:
        stream = file.add_stream(codec, rate=48000, layout="mono")
        frame = av.AudioFrame.from_ndarray(sound[None], "fltp", "mono")
        frame.rate, frame.pts = 48000, 0
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return path


@pytest.mark.parametrize(
    ("name", "container", "codec", "lead"),
    [
        ("a.m4a", "ipod", "aac", 0),
        ("a.raw", "ipod", "alac", 0),
        ("a.aac", "adts", "aac", 1024),
        ("a.bin", "adts", "aac", 1024),
        ("a.webm", "webm", "libopus", 0),
    ],
)
def test_phones_and_browsers(tmp_path, name, container, codec, lead):
    values, origin = counts(encoded(tmp_path / name, container, codec), rate=4000)
    assert (origin.rate, origin.notes) == (
        48000,
        ["--rate is ignored: the file states 48000 Hz; --true-rate overrules that"],
    )
    assert snr_db(HEART, values[lead::12][: len(HEART)]) > 15


def test_no_error_calls_a_compressed_file_raw(tmp_path):
    m4a = encoded(tmp_path / "whole.m4a", "ipod").read_bytes()
    noise = np.random.default_rng(0).bytes(9000)
    broken = {
        "cut.m4a": m4a[: len(m4a) // 2],
        "headless.m4a": m4a[100:],
        "a.mp3": noise,
        "a.codec": noise,
        "a.flac": b"fLaC" + noise,
        "a.wav.gz": gzip.compress(HEART.tobytes()),
    }
    for name, data in broken.items():
        with pytest.raises(StethosError, match=name) as caught:
            read_audio(written(tmp_path / name, data))
        assert "raw" not in str(caught.value).rpartition(name)[2]
    with pytest.raises(StethosError, match="for raw PCM, give --rate"):
        read_audio(written(tmp_path / "a.bin", HEART.astype("<i2")))


def pack_212(values):
    a, b = values[::2] & 0xFFF, values[1::2] & 0xFFF
    return np.c_[a & 255, a >> 8 | b >> 8 << 4, b & 255].astype("u1")


def pack_310(values):
    a, b, c = (values[n::3] & 0x3FF for n in range(3))
    return np.c_[a << 1 | (c & 31) << 11, b << 1 | c >> 5 << 11].astype("<u2")


WFDB = {
    16: (16, lambda v: v.astype("<i2")),
    61: (16, lambda v: v.astype(">i2")),
    160: (16, lambda v: (v + 32768).astype("<u2")),
    80: (8, lambda v: (v + 128).astype("u1")),
    24: (24, lambda v: v.astype("<i4").reshape(-1, 1).view("u1")[:, :3].copy()),
    32: (32, lambda v: v.astype("<i4")),
    212: (12, pack_212),
    310: (10, pack_310),
    311: (10, lambda v: ((v.reshape(-1, 3) & 0x3FF) @ [1, 1 << 10, 1 << 20]).astype("<u4")),
}


@pytest.mark.parametrize("stored", WFDB)
def test_wfdb_formats(tmp_path, stored):
    bits, pack = WFDB[stored]
    sound = np.tile(HEART, 3) << 16 >> (32 - bits)
    written(tmp_path / "r.dat", pack(np.c_[sound[::-1], sound].ravel()))
    lines = [f"r.dat {stored} 200(0)/mV {bits} 0 0 0 0 {label}" for label in ("ECG", "PCG 1")]
    header = written(tmp_path / "r.hea", "\n".join([f"# note\nr 2 4000/1 {len(sound)}", *lines]))
    assert np.array_equal(counts(header, channel=2)[0], sound * 2.0 ** (16 - bits))
    assert read_audio(header).channel == 2


def test_a_record_by_any_of_its_names_with_missing_samples(tmp_path):
    written(tmp_path / "r.dat", np.where(ARRIVED, HEART, -32768).astype("<i2"))
    written(tmp_path / "r.hea", f"r 1 4000 {2 * len(HEART)}\r\nr.dat 16\r\n")
    for name in ("r", "r.hea", "r.dat"):
        values, origin = counts(tmp_path / name)
        assert np.array_equal(values, HEART * ARRIVED)
        assert origin.notes == ["cut short or damaged: only 3.00 s can be read"]


def test_a_record_of_a_wav_and_an_ecg_and_one_of_flac(tmp_path):
    soundfile.write(tmp_path / "a.wav", HEART.astype("i2"), 4000)
    written(tmp_path / "a.dat", (20000 * (TIME % 2400 < 80)).astype("<i2"))
    text = "a 2 4000\na.wav 16+44 1 16 0 0 0 0 PCG\na.dat 16 1000 16 0 0 0 0 ECG\n"
    header = written(tmp_path / "a.hea", text)
    assert np.array_equal(read_audio(header).samples, HEART)
    assert read_audio(header, channel="ecg").channel == 2
    with pytest.raises(StethosError, match="same file as the input"):
        denoise(header, tmp_path / "a.wav")
    soundfile.write(tmp_path / "f.dat", HEART.astype("i2"), 8000, format="FLAC")
    values, origin = counts(written(tmp_path / "f.hea", "f 1 1000\nf.dat 516x4\n"))
    assert (origin.rate, values.tolist()) == (4000, HEART.tolist())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a WFDB header"),
        ("r 2 4000\nr.dat 16", "not a WFDB header"),
        ("r 1 4000\nr.dat 16", "names r.dat, which is not beside it"),
        ("r 1 4000\nr.dat 99", "signal format 99"),
        ("r/2 1 4000\nr_1 100\nr_2 100", "several segments"),
    ],
)
def test_bad_headers(tmp_path, text, cause):
    with pytest.raises(StethosError, match=f"r.hea: .*{cause}"):
        read_audio(written(tmp_path / "r.hea", text))


def test_a_folder_names_what_it_skipped(tmp_path, capsys):
    for name in ("a.wav", "a.tsv", "b.m4a", "r.dat", "dump.csv", "c.xyz", ".hidden"):
        (tmp_path / name).touch()
    written(tmp_path / "a.hea", "a 1 4000\na.wav 16+44")
    written(tmp_path / "r.hea", "r 1 4000\nr.dat 16")
    found = expand([str(tmp_path)], None)
    assert found == [str(tmp_path / name) for name in ("a.wav", "b.m4a", "r.hea")]
    assert capsys.readouterr().err.splitlines() == [
        f"warning: {tmp_path}: skipped for their endings: c.xyz",
        f"warning: {tmp_path}: skipped unless named, or --rate is given: dump.csv",
    ]


@pytest.mark.parametrize("rate", [400, 800])
def test_slow_rates_are_read_with_a_warning(tmp_path, rate):
    slow = soxr.resample(HEART.astype("i2"), 4000, rate)
    lines = (f"{n * 1000 // rate},{x}" for n, x in enumerate(slow))
    audio = read_audio(printed(tmp_path, lines, "millis,adc\n"))
    assert (audio.rate, audio.duration_s) == (rate, 3)
    assert f"no sound above {rate // 2} Hz" in audio.warnings[0]


@pytest.mark.parametrize("tag", ["<inf> mic:", "[INF]", "INF mic0:", "<dbg> nan.read: adc ="])
def test_a_logs_tags_are_not_numbers(tmp_path, tag):
    def line(n, text):
        return f"[00:00:{n // 4000:02}.{n // 4 % 1000:03},{n % 4 * 250:03}] {text}"

    lines = [line(n, f"{tag} {x}") for n, x in enumerate(HEART)]
    lines[500:500] = [line(500, "<inf> battery: 87"), line(500, "<inf> main: connected")]
    values, origin = counts(printed(tmp_path, lines, "*** Booting Zephyr OS v3.5.0 ***\n"))
    assert (origin.rate, values.tolist()) == (4000, HEART.tolist())
    lines[900] = line(900, f"{tag} inf")
    with pytest.raises(StethosError, match="line 901 holds a NaN or infinite"):
        counts(printed(tmp_path, lines))


CLOCKS = {
    "time_us": 250 * TIME,
    "micros": (250 * TIME - 10**6) % 2**32,
    "time (s)": (TIME / 4000 + 86399) % 86400,
    "millis": TIME // 4,
    "packet time, ms": TIME // 120 * 30,
    "n": TIME % 4096,
    "seq": (TIME // 120 + 200) % 256,
}


@pytest.mark.parametrize("rate", [None, 4000])
@pytest.mark.parametrize("heading", CLOCKS)
def test_lost_samples_stay_gaps(tmp_path, heading, rate):
    rows = zip(CLOCKS[heading][ARRIVED], HEART[ARRIVED], strict=True)
    path = printed(tmp_path, (f"{t};{x}" for t, x in rows), f"{heading.replace(',', '')};adc\n")
    if rate is None and heading in ("n", "seq"):
        with pytest.raises(StethosError, match="give --rate"):
            counts(path)
        return
    values, origin = counts(path, rate)
    assert (origin.rate, values.tolist()) == (4000, (HEART * ARRIVED).tolist())
    assert "6; the 0.27 s lost are kept" in origin.notes[-1]


def test_lost_packets_with_a_line_each(tmp_path):
    packets = [f"{n} {' '.join(map(str, p))}" for n, p in enumerate(HEART.reshape(-1, 120))]
    path = printed(tmp_path, np.array(packets)[ARRIVED[::120]])
    assert np.array_equal(counts(path, 4000)[0], HEART * ARRIVED)


def test_a_log_that_says_what_it_dropped(tmp_path):
    lines = [f"<inf> mic: {x}" for x in HEART]
    lines[5000:5100] = ["--- 100 messages dropped ---"]
    lines[300:302] = ["--- 2 messages dropped ---"]
    wanted = np.where(TIME // 100 == 50, 0.0, HEART)
    wanted[300:302] = np.linspace(HEART[299], HEART[302], 4)[1:3]
    np.testing.assert_allclose(counts(printed(tmp_path, lines), 4000)[0], wanted)


def test_rows_that_arrive_late_are_not_lost(tmp_path):
    rng = np.random.default_rng(0)
    reads = np.cumsum(rng.choice([16, 16, 31, 47, 200], 200, p=[0.4, 0.3, 0.2, 0.07, 0.03]))
    arrival = reads[np.searchsorted(reads, TIME / 4)]
    jittered = 250 * TIME + rng.choice([0, 230], len(TIME), p=[0.99, 0.01])
    jittered[700] = 17
    for times in (arrival, jittered):
        path = printed(tmp_path, (f"{t},{x}" for t, x in zip(times, HEART, strict=True)))
        assert np.array_equal(counts(path, 4000)[0], HEART)


@pytest.mark.parametrize(
    ("values", "scale"),
    [
        (HEART % 2**16, 1),
        (HEART % 2**32, 1),
        (HEART.astype("u8"), 1),
        ((HEART << 8) % 2**24, 1),
        ((HEART << 16) % 2**32, 1),
        ((HEART + 32768).astype("i2"), 1),
        ((HEART * 3).astype("i2"), 3 / 256),
    ],
    ids=["u16", "u32", "u64", "u24", "left", "offset binary", "wrapped"],
)
def test_numbers_printed_with_the_wrong_sign_or_width(tmp_path, values, scale):
    assert np.array_equal(counts(printed(tmp_path, values), 4000)[0], HEART * scale)


@pytest.mark.parametrize(
    "values", [HEART.astype("<i2").view("u1"), HEART.astype("i2").byteswap()], ids=["bytes", "swap"]
)
def test_printed_bytes_are_refused(tmp_path, values):
    with pytest.raises(StethosError, match=r"words of s16.e data"):
        counts(printed(tmp_path, values), 4000)


STORED = {
    "s16be": HEART.astype(">i2"),
    "s32le": (HEART << 16).astype("<i4"),
    "s24le": (HEART << 8).astype("<i4").reshape(-1, 1).view("u1")[:, :3].copy(),
    "f32le": (HEART / 32768).astype("<f4"),
    "s16le:2": np.c_[HEART, 0 * HEART].astype("<i2"),
}


@pytest.mark.parametrize("encoding", STORED)
def test_raw_samples_of_another_width(tmp_path, encoding):
    path = written(tmp_path / "a.raw", STORED[encoding])
    values, origin = counts(path, 4000)
    assert np.array_equal(values, HEART)
    assert origin.notes == [f"the samples are not s16le, and are read as {encoding}"]
    with pytest.raises(StethosError, match=f"--encoding {encoding}"):
        counts(path, 4000, "s16le")


def test_raw_stereo_and_floats_are_not_misread(tmp_path):
    for right in (HEART, HEART // 3):
        values, origin = counts(
            written(tmp_path / "a.raw", np.c_[HEART, right].astype("<i2")), 4000
        )
        assert (origin.channels, values.tolist()) == (2, HEART.tolist())
    with pytest.raises(StethosError, match="--encoding f32le"):
        counts(written(tmp_path / "a.raw", STORED["f32le"]), 4000, "s32le")


def test_a_coarse_dump_with_the_wrong_sign_and_one_without_its_top_bits(tmp_path):
    coarse = HEART >> 9
    assert np.array_equal(counts(printed(tmp_path, coarse % 65536), 4000)[0], coarse)
    with pytest.raises(StethosError, match="wrap around"):
        counts(printed(tmp_path, (HEART * 41).astype("i2")), 4000)


def test_stored_samples_with_the_wrong_sign_or_too_few_bits(tmp_path):
    unsigned = (HEART + 32768).astype("<u2")
    soundfile.write(tmp_path / "a.wav", unsigned.view("i2"), 4000)
    raw = written(tmp_path / "a.raw", unsigned)
    for path, encoding, notes in ((tmp_path / "a.wav", None, 1), (raw, None, 1), (raw, "u16", 0)):
        values, origin = counts(path, 4000, encoding)
        assert (values.tolist(), len(origin.notes)) == (HEART.tolist(), notes)
    with pytest.raises(StethosError, match="wrap around"):
        counts(written(raw, (3 * HEART).astype("<i2")), 4000)
    with pytest.raises(StethosError, match="--encoding s16le"):
        counts(written(raw, HEART.astype("<i2")), 4000, "s32le")
    soundfile.write(tmp_path / "a.wav", STORED["s32le"].view("<i2"), 4000)
    with pytest.raises(StethosError, match="header says s16le, but the samples are s32le"):
        counts(tmp_path / "a.wav")


def test_test_signals_are_not_taken_for_mistakes(tmp_path):
    from stethos.board_sim.signals import edge_cases

    tones = {hz: 32000 * np.sin(2 * np.pi * hz * TIME / 4000) for hz in (50, 1000, 1900, 1990)}
    others = {"clipped": (9 * HEART).clip(-32768, 32767), "coarse": HEART >> 8 << 8}
    for name, signal in (edge_cases() | tones | others).items():
        samples = signal.astype("<i2")
        soundfile.write(tmp_path / "a.wav", samples, 4000)
        for path in (tmp_path / "a.wav", written(tmp_path / "a.raw", samples)):
            assert np.array_equal(counts(path, 4000)[0], samples), name


@pytest.mark.parametrize(
    "heading",
    [
        "File name,Patient ID,Systolic murmur timing",
        "Recording\nfilename,subject_id,Systolic-Timing",
        "Audio File,Patient #,systolicTiming",
        "path,Participant No.,systolic timing (if any)",
    ],
)
def test_headings_as_people_write_them(tmp_path, heading):
    table = read_labels(written(tmp_path / "t.csv", f"{heading}\na.wav,7,holosystolic\n"))
    assert table == [{"file": "a.wav", "patient": "7", "systolic_timing": "holosystolic"}]


def test_a_doubtful_patient_column(tmp_path):
    for heading, cause in (("pateint,x", "but has 'pateint'"), ("Subject,PatientID", "two col")):
        with pytest.raises(StethosError, match=cause):
            read_labels(written(tmp_path / "t.csv", f"file,{heading}\na.wav,7,8\n"))
    table = read_labels(written(tmp_path / "t.csv", "file,Patient ID,patient\na.wav,7,8\n"))
    assert table[0]["patient"] == "8"


@pytest.mark.parametrize(
    "text",
    [
        '"0.5"\t"0.6"\t"1"\n"0.6"\t"1.25"\t"2"\n"1.25"\t"1.4"\t"1"\n',
        '"start","end","state"\n"0,5","0,6","1"\n"1,25","1,4","1"\n',
        '"onset (s)"\n"0,5"\n"1,25"\n',
        '"0.5", "1.25"',
    ],
)
def test_quoted_onsets(tmp_path, text):
    assert read_onsets(written(tmp_path / "a.tsv", text)).tolist() == [0.5, 1.25]
