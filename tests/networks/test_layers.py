"""Each operator is near to float, and has the bits of TFLite Micro in Python and in C."""

import zlib
from functools import cache

import numpy as np
import pytest
from bare import PATHS
from network_c import assert_same_bits_in_c
from random_networks import (
    KINDS,
    MICRO_CHECKSUM,
    SEEDS,
    Draw,
    dilation_by_batches,
    inputs_of,
    network,
)
from support import snr_db

from stethos.codegen import convert
from stethos.codegen.networks.calibration import calibrate, ranges_of
from stethos.codegen.networks.quantiser import quantise_network
from stethos.codegen.networks.reading import read_network


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("networks") / "network.tflite"

    @cache
    def read(kind, seed, bits=None):
        """A network in float and in integers, and integer inputs. `bits` makes it a float file."""
        graph = network(kind, seed, quantised=bits is None)
        reading, rows = read_network(graph.write(path)), inputs_of(graph)
        real = (rows.astype(float) - graph.input.zero) * graph.input.scale
        formats = reading.quantisation
        if bits:
            formats = calibrate(reading.network, ranges_of(reading.network, real), bits)
        fixed = quantise_network(reading.network, formats)
        return reading.network, fixed, fixed.input_format.quantise(real)

    return read


def test_int8_files_give_what_tflite_micro_gives(read):
    networks = (read(kind, seed) for kind in KINDS for seed in SEEDS)
    outputs = [fixed.scores(rows).astype(np.int8).tobytes() for _, fixed, rows in networks]
    assert zlib.crc32(b"".join(outputs)) == MICRO_CHECKSUM


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "classifier"])
def test_one_operator_is_within_a_step_of_float(read, kind):
    for seed in SEEDS:
        reference, fixed, rows = read(kind, seed)
        wanted = reference.scores(fixed.input_format.to_float(rows))
        got = fixed.score_format.to_float(fixed.scores(rows))
        assert np.abs(got - wanted).max() <= fixed.score_format.scale


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "quantize"])
@pytest.mark.parametrize(("bits", "least_db"), [(8, 25), (12, 45), (14, 55)])
def test_a_float_file_stays_near_float(read, kind, bits, least_db):
    reference, fixed, rows = read(kind, 0, bits)
    wanted = reference.scores(fixed.input_format.to_float(rows))
    got = fixed.score_format.to_float(fixed.scores(rows))
    assert np.array_equal(wanted, got) or snr_db(wanted, got) > least_db
    assert all(bound <= limit for bound, limit in fixed.bounds().values())


def test_space_to_batch_pads_with_zero(tmp_path):
    scores = []
    for pads_first in (True, False):
        dilation_by_batches(draw := Draw(0), pads_first)
        scores.append(
            convert(draw.graph.write(tmp_path / "a.tflite")).scores(inputs_of(draw.graph))
        )
    assert np.array_equal(*scores)


@pytest.mark.parametrize("core", PATHS)
def test_the_c_has_the_same_bits(read, core):
    narrow = [read(kind, seed) for kind in KINDS for seed in SEEDS[:1]]
    narrow += [read(kind, seed) for kind in ("convolution", "depthwise") for seed in range(1, 6)]
    wide = [read(kind, 0, 14) for kind in ("classifier", "mean", "average_pool_2d", "padv2")]
    assert_same_bits_in_c(core, [case[1:] for case in narrow + wide])


@pytest.mark.exhaustive
@pytest.mark.parametrize("core", PATHS)
@pytest.mark.parametrize("bits", [None, 14])
def test_the_c_has_the_same_bits_on_many_more(read, core, bits):
    assert_same_bits_in_c(core, [read(k, seed, bits)[1:] for k in KINDS for seed in range(6, 14)])
