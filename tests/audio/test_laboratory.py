"""The containers that laboratories save, and the formats that are refused by name."""

import io
import pickle
import tarfile
import zipfile

import edfio
import h5py
import numpy as np
import pytest
import scipy.io
import soundfile
import soxr

from stethos import StethosError, read_audio
from stethos._audio.files import open_origin
from stethos.cli.inputs import expand
from stethos.reference import synth

HEART = synth.to_samples(synth.heart(4.0, 90).signal) | 1
VOLTS = HEART / 32768
TIME = np.arange(len(HEART)) / 4000
ECG = 0.5 * np.exp(-(((TIME % (2 / 3) - 0.1) / 0.012) ** 2))


def counts(path, **options):
    """The chosen channel as it is decoded, and its origin."""
    origin = open_origin(str(path), options.pop("rate", None), None, **options)
    return np.concatenate(list(origin.channel(origin.first))) * 32768, origin


def assert_is_heart(path, number=1, **options):
    audio = read_audio(path, **options)
    assert (audio.rate, audio.channel) == (4000, number)
    assert np.array_equal(audio.samples, HEART)
    return audio


def edf(path, labels=("SpO2", "ECG II", "PCG", "EMG"), bdf=False, physical=(-1, 1)):
    """Four signals at different rates, of which the sound is not the fastest, and an annotation."""
    file, signal, shift = (
        (edfio.Bdf, edfio.BdfSignal, 8) if bdf else (edfio.Edf, edfio.EdfSignal, 0)
    )
    noise = np.random.default_rng(0).integers(-9000, 9000, 32000)
    values = [np.full(4, 97), ECG[::8] * 32768, HEART, noise]
    signals = [
        signal.from_digital(
            np.asarray(each, "i4" if bdf else "i2") << shift,
            len(each) / 4,
            label=label,
            physical_range=physical,
        )
        for each, label in zip(values, labels, strict=True)
    ]
    file(signals, annotations=[edfio.EdfAnnotation(1.5, None, "cough")]).write(path)
    return path


@pytest.mark.parametrize("bdf", [False, True])
@pytest.mark.parametrize("name", ["a.edf", "a.raw"])
def test_edf_and_bdf_give_the_sound_at_its_own_rate(tmp_path, name, bdf):
    audio = assert_is_heart(edf(tmp_path / name, bdf=bdf), 3, rate=8000)
    assert audio.warnings[0].startswith("using channel 3 of 4 (PCG)")
    assert audio.warnings[1].startswith("--rate is ignored")


def test_edf_channels_by_content_by_name_and_by_number(tmp_path):
    assert_is_heart(edf(tmp_path / "a.edf", labels="abcd"), 3)
    path = edf(tmp_path / "a.edf")
    for wanted in ("ecg ii", 2):
        audio = read_audio(path, channel=wanted)
        assert (audio.rate, audio.channel, audio.duration_s) == (500, 2, 4)
        assert "ECG II is no sound" in "".join(audio.warnings)
    with pytest.raises(StethosError, match="SpO2: a sample rate of 1 Hz"):
        read_audio(path, channel=1)
    with pytest.raises(StethosError, match=r"has no channel 5; .*: SpO2, ECG II, PCG, EMG$"):
        read_audio(path, channel=5)
    assert read_audio(path, true_rate=2000).duration_s == 8
    assert np.array_equal(counts(edf(path, physical=(1, -1)))[0], -HEART)


@pytest.mark.parametrize("bdf", [False, True])
def test_pauses_between_records_become_gaps(tmp_path, bdf):
    path = edf(tmp_path / "a.edf", bdf=bdf)
    data = path.read_bytes().replace(b"DF+C", b"DF+D")
    path.write_bytes(data.replace(b"+3\x14\x14", b"+9\x14\x14"))
    values, origin = counts(path)
    assert np.array_equal(values, np.insert(HEART, 12000, np.zeros(24000)))
    assert "their 6 s are kept as gaps" in origin.notes[0]
    path.write_bytes(data.replace(b"+3\x14\x14", b"+1\x14\x14"))
    with pytest.raises(StethosError, match="records overlap"):
        read_audio(path)


def test_an_edf_that_was_cut_short_gives_its_whole_records(tmp_path):
    path = edf(tmp_path / "a.edf")
    path.write_bytes(path.read_bytes()[:-100])
    values, origin = counts(path)
    assert np.array_equal(values, HEART[:12000])
    assert "only 3.00 s can be read" in origin.notes[0]


def mat_5(path, variables):
    scipy.io.savemat(path, variables, do_compression=True)
    return path


def mat_73(path, variables):
    """As MATLAB lays it out: HDF5 after a header, with matrices transposed and text in 16 bits."""

    def put(group, name, value):
        if isinstance(value, dict):
            item, kind = group.create_group(name), "struct"
            for key, field in value.items():
                put(item, key, field)
        elif isinstance(value, str):
            item, kind = group.create_dataset(name, data=np.c_[list(value.encode())]), "char"
        elif np.asarray(value).dtype == object:
            refs = group.file.require_group("#refs#")
            cells = [put(refs, str(len(refs)), cell).ref for cell in value]
            item, kind = group.create_dataset(name, data=[cells], dtype=h5py.ref_dtype), "cell"
        else:
            item, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def cells(*values):
    array = np.empty(len(values), object)
    array[:] = values
    return array


VARIABLES = {
    "y and Fs": ({"y": VOLTS[:, None], "Fs": 4000.0}, 1),
    "counts": ({"signal": HEART, "sampling_frequency": 4000, "heart_rate": 220}, 1),
    "counts as floats": ({"x": HEART.astype(float), "SampleRate": 4000, "note": "apex"}, 1),
    "kilohertz": ({"pcg": VOLTS, "fs_kHz": 4}, 1),
    "an interval": ({"pcg": VOLTS, "dt": 0.00025}, 1),
    "times": ({"t": TIME + 100, "x": VOLTS}, 1),
    "a column of times": ({"data": np.c_[TIME * 1000, ECG, VOLTS]}, 2),
    "rows": ({"data": np.array([ECG, VOLTS]), "srate": 4000}, 2),
    "a rate each": ({"ecg": ECG[::8], "fs_ecg": 500, "pcg": VOLTS, "pcgFs": 4000}, 2),
    "structs": ({"a": {"data": ECG[::8], "fs": 500}, "b": {"data": VOLTS, "fs": 4000}}, 2),
    "a header": ({"rec": {"hdr": {"Fs": 4000}, "x": VOLTS}}, 1),
    "cells": ({"all": cells(ECG[:9000], VOLTS), "fs": 4000}, 2),
    "names": ({"data": np.c_[-VOLTS, VOLTS], "labels": cells("room", "PCG"), "sr": 4000}, 2),
    "BIOPAC": ({"data": np.c_[ECG, VOLTS], "isi": 0.25, "isi_units": "ms"}, 2),
    "LabChart": (
        {
            "data": np.r_[ECG, VOLTS],
            "datastart": [1, 16001],
            "dataend": [16000, 32000],
            "samplerate": [4000, 4000],
        },
        2,
    ),
}


@pytest.mark.parametrize("save", [mat_5, mat_73])
@pytest.mark.parametrize("layout", VARIABLES)
def test_mat_files(tmp_path, layout, save):
    variables, channel = VARIABLES[layout]
    assert_is_heart(save(tmp_path / "a.mat", variables), channel)


def test_a_rate_comes_from_the_file_and_else_from_the_user(tmp_path):
    path = mat_5(tmp_path / "a.mat", {"s": {"ecg": ECG, "pcg": VOLTS}, "fs": 4000})
    assert "--rate is ignored" in assert_is_heart(path, 2, rate=8000, channel="pcg").warnings[0]
    for rates in ({}, {"fs_ecg": 500}, {"fs": 2000, "sr": 8000}):
        with pytest.raises(StethosError, match=r"a\.mat: pcg: .* give --rate"):
            read_audio(mat_5(path, {"pcg": VOLTS} | rates))
        assert_is_heart(path, rate=4000)
    assert_is_heart(mat_5(path, {"pcg": VOLTS, "fs": 4}), true_rate=4000)
    scipy.io.savemat(path, {"pcg": VOLTS, "fs": 4000}, format="4")
    assert_is_heart(path)


def test_plain_hdf5_without_its_links_to_other_files(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("visit/chest", data=HEART).attrs["sample_rate"] = 4000
    with h5py.File(tmp_path / "b.h5", "w") as file:
        file["pcg"] = h5py.ExternalLink(tmp_path / "a.h5", "visit/chest")
    assert_is_heart(tmp_path / "a.h5")
    with pytest.raises(StethosError, match="holds no row or column"):
        read_audio(tmp_path / "b.h5")


@pytest.mark.parametrize(
    ("array", "channel"),
    [
        (HEART, 1),
        (VOLTS.astype(">f4"), 1),
        (HEART.astype("i8")[None, :, None], 1),
        (HEART.view("u2") ^ 0x8000, 1),
        (np.asfortranarray(np.c_[ECG, VOLTS]), 2),
        (np.rec.fromarrays([TIME, -VOLTS, VOLTS], names="time,ref,pcg"), 2),
    ],
    ids=range(6),
)
def test_npy(tmp_path, array, channel):
    np.save(tmp_path / "a.npy", array)
    assert_is_heart(tmp_path / "a.npy", channel, rate=4000)


class Trap:
    def __reduce__(self):
        return pytest.fail, ("it was unpickled",)


def test_nothing_is_unpickled(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", meta=cells(Trap()), pcg=HEART, fs=4000)
    assert_is_heart(tmp_path / "a.npz")
    np.save(tmp_path / "a.npy", cells(Trap()))
    for protocol in range(2, 6):
        (tmp_path / f"{protocol}.bin").write_bytes(pickle.dumps({"x": Trap()}, protocol))
    for name in ("a.npy", "2.bin", "3.bin", "4.bin", "5.bin"):
        with pytest.raises(StethosError, match=f"{name}: .*pickle"):
            read_audio(tmp_path / name, rate=4000)


@pytest.mark.parametrize(
    ("array", "cause"),
    [(np.r_[VOLTS, np.nan], "NaN"), (VOLTS * 1j, "complex"), (np.ones((99, 9, 9)), "no row")],
    ids=range(3),
)
def test_arrays_that_are_no_signal(tmp_path, array, cause):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(StethosError, match=rf"a\.npy: .*{cause}"):
        read_audio(tmp_path / "a.npy", rate=4000)


def test_damaged_containers_are_never_raw(tmp_path):
    variables = {"pcg": VOLTS, "fs": 4000}
    np.save(tmp_path / "a.npy", VOLTS)
    np.savez(tmp_path / "a.npz", **variables)
    edf(tmp_path / "a.edf"), edf(tmp_path / "a.bdf", bdf=True)
    mat_5(tmp_path / "a.mat", variables), mat_73(tmp_path / "b.mat", variables)
    for path in list(tmp_path.iterdir()):
        data = path.read_bytes()
        for damaged in (data[:20], data[:300], data[:2000], HEART.tobytes()):
            path.write_bytes(damaged)
            with pytest.raises(StethosError, match=path.name):
                read_audio(path, rate=4000)


def test_a_mat_file_with_a_damaged_tag_does_not_crash(tmp_path):
    scipy.io.savemat(path := tmp_path / "a.mat", {"pcg": VOLTS, "fs": 4000, "z": 1j})
    data = path.read_bytes()
    assert_is_heart(path)
    for at, byte in ((176, 0), (176, 14), (176, 99), (145, 8), (144, 5)):
        path.write_bytes(data[:at] + bytes([byte]) + data[at + 1 :])
        with pytest.raises(StethosError, match="damaged"):
            read_audio(path)


def zipped(name):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(name, "x")
    return file.getvalue()


@pytest.mark.parametrize(
    ("start", "kind"),
    [
        (zipped("a.wav"), "compressed archive"),
        (zipped("xl/workbook.xml"), "spreadsheet"),
        (tarfile.TarInfo("a.wav").tobuf(), "tar archive"),
        (b"TDSm\x0e\0\0\0", "TDMS"),
        (bytes(128) + b"DICM", "DICOM"),
        (b"PAR1", "Parquet"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "JPEG"),
        (b"SQLite format 3\0", "SQLite"),
        (b"wvpk", "WavPack"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("encoding", [None, "s16le"])
def test_other_formats_are_refused_by_name(tmp_path, start, kind, encoding):
    (tmp_path / "a.raw").write_bytes(start + HEART.tobytes())
    with pytest.raises(StethosError, match=rf"a\.raw: is (an? )?{kind}"):
        read_audio(tmp_path / "a.raw", rate=4000, encoding=encoding)


@pytest.mark.parametrize("kind", ["AU", "NIST", "VOC", "IRCAM", "W64", "PAF", "AVR", "PVF", "MAT5"])
def test_rarer_sound_files_are_not_raw_either(tmp_path, kind):
    soundfile.write(tmp_path / "a.bin", HEART, 4000, "PCM_16", format=kind)
    audio = read_audio(tmp_path / "a.bin", rate=8000)
    assert (audio.rate, audio.samples[: len(HEART)].tolist()) == (4000, HEART.tolist())


def test_a_folder_gives_the_containers_that_hold_a_recording(tmp_path, capsys):
    edf(tmp_path / "a.edf"), mat_5(tmp_path / "b.mat", {"pcg": VOLTS, "fs": 4000})
    mat_5(tmp_path / "results.mat", {"bpm": 90})
    np.save(tmp_path / "c.npy", HEART)
    assert [name[-5:] for name in expand([str(tmp_path)], None)] == ["a.edf", "b.mat"]
    assert "c.npy, results.mat" in capsys.readouterr().err
    assert len(expand([str(tmp_path)], 4000)) == 3


def record(tmp_path, header, frames):
    (tmp_path / "r.dat").write_bytes(frames.astype("<i2").tobytes())
    (tmp_path / "r.hea").write_text(header)
    return tmp_path / "r.hea"


@pytest.mark.parametrize(
    ("fields", "offset"), [("(-24000)/mV 16 0", 0), (" 16 -24000", 0), ("", 1)]
)
def test_missing_samples_are_gaps_at_any_baseline(tmp_path, fields, offset):
    stored = HEART // 4 - 24000
    wanted = HEART // 4 - 24000 * offset
    stored[3000:3400], wanted[3000:3400] = -32768, 0
    stored[5000], wanted[5000] = -32768, round(wanted[[4999, 5001]].mean())
    path = record(tmp_path, f"r 1 4000\nr.dat 16 200{fields}", stored)
    assert np.array_equal(counts(path)[0], wanted)
    assert read_audio(path).warnings == ("1 gap of zeros, 0.10 s in all, from 0.75 s",)


def test_many_samples_to_a_frame(tmp_path):
    fast = soxr.resample(HEART, 4000, 8000)
    frames = np.c_[np.arange(80), HEART.reshape(80, 200), fast.reshape(80, 400)]
    signals = [("16", "Resp"), ("16x200", "PCG"), ("16x400", "room")]
    lines = (f"r.dat {each} 1 16 0 0 0 0 {name}" for each, name in signals)
    path = record(tmp_path, "\n".join(["r 3 20 80", *lines]), frames)
    assert_is_heart(path, 2)
    assert np.array_equal(counts(path, channel="room")[0], fast)
