from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np
import pytest
from support import assert_same_bits

from stethos.board_sim.running.host import HostLibrary
from stethos.board_sim.verification import block_sizes
from stethos.codegen.models.model_file import Models
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.codegen.stages.legacy.segment import (
    HEART_RATE,
    RHYTHM_HEART_RATE,
    RHYTHM_SCORES,
    RHYTHM_SEGMENT,
    SEGMENT,
    STATE_SCORES,
)
from stethos.codegen.stages.segment import BEAT_RATE, HEART, HEART_SCORES, HEART_SEGMENT, RHYTHM
from stethos.reference import RATE, synth
from stethos.reference.segment.contrast import STEP
from stethos.reference.segment.durations import DURATIONS, PHASES
from stethos.reference.segment.heart import PAUSE
from stethos.reference.segment.heart_rate import heart_rates, overall_rate
from stethos.reference.segment.state_logits import LOOKAHEAD, STATES, known_at
from stethos.reference.segment.viterbi import (
    LAG,
    NAMED,
    PATH_COSTS,
    STRIDE,
    TEMPOS,
    UNKNOWN_PIECE,
    UNNAMED,
    rated_intervals,
)

SHORTEST, LONGEST, COSTS = DURATIONS.shortest, DURATIONS.longest, DURATIONS.costs
CYCLE = [1] * 6 + [2] * 9 + [3] * 5 + [4] * 16


def logits_of(states, lead=6.0):
    return lead * np.eye(STATES)[states]


def run(logits, path_costs=PATH_COSTS, kinds=NAMED):
    return rated_intervals(np.column_stack([logits, known_at(len(logits))]), kinds, path_costs)


def decoded(logits, path_costs=PATH_COSTS):
    rows = run(logits, path_costs).astype(int)
    return np.repeat(rows[:, 2], (rows[:, 1] - rows[:, 0]) // STEP).tolist()


def cheapest_heart(costs):
    """The cheapest path that never idles, by plain recursion over whole states."""

    @cache
    def onward(start, tempo, phase, spent=0):
        options = []
        longest = LONGEST[tempo, phase]
        for length in range(1, (len(costs) if phase == PHASES - 1 else longest - spent) + 1):
            end, states = start + length, (phase + 1,) * length
            cost = costs[start:end, phase + 1].sum()
            if end == len(costs):
                return min([*options, (cost, states)])
            if length + spent >= SHORTEST[tempo, phase]:
                cost += COSTS[tempo, phase, min(length + spent, longest) - 1]
                for other in range(max(tempo - 1, 0), min(tempo + 2, TEMPOS)):
                    rest, more = onward(end, other, (phase + 1) % PHASES)
                    options.append(
                        (cost + PATH_COSTS.tempo * (other != tempo) + rest, states + more)
                    )
        return min(options)

    nodes = np.ndindex(TEMPOS, PHASES)
    return list(min(onward(0, *n, spent) for n in nodes for spent in range(LONGEST[n]))[1])


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_cheapest_path(seed):
    logits = np.random.default_rng(seed).uniform(0, 2, (LAG, STATES))
    logits += logits_of((CYCLE * 2)[:LAG], 1.0)
    logits[:, 0] = -10
    cheapest = cheapest_heart(logits.max(axis=1, keepdims=True) - logits)
    assert decoded(logits, replace(PATH_COSTS, lock=0)) == cheapest


@pytest.mark.parametrize("steps", [40, 70])
def test_no_beat_is_put_into_a_pause(steps):
    states = CYCLE * 3 + [4] * (steps - 16) + CYCLE * 3
    assert decoded(logits_of(states)) == states


def test_the_middle_of_a_long_pause_is_unknown():
    rows = run(logits_of(CYCLE * 3 + [4] * 120 + CYCLE * 3))
    assert [state for state, _ in groupby(rows[:, 2])] == [1, 2, 3, 4] * 3 + [0, 4] + [
        1,
        2,
        3,
        4,
    ] * 3
    assert (rows[:, 1] - rows[:, 0]).max() == PAUSE


def test_clear_scores_are_followed_from_the_first_step_to_the_last():
    states = [0] * 90 + (CYCLE * 5)[:-10]
    assert decoded(logits_of(states)) == states
    assert decoded(logits_of(states[93:])) == states[93:]


def test_a_hidden_beat_is_bridged_without_confidence():
    logits = logits_of(CYCLE * 7)
    logits[3 * len(CYCLE) : 4 * len(CYCLE)] = [-3, 0, 0, 0, 0]
    rows = run(logits)
    assert rows[:, 2].tolist() == [1, 2, 3, 4] * 7
    assert rows[[9, 13, 17], 4].tolist() == [1, 0, 1]


def test_a_faint_rhythm_keeps_a_lock_but_does_not_make_one():
    faint = logits_of(CYCLE * 6, 0.3) - logits_of([0], 3)
    assert not any(decoded(faint))
    assert all(decoded(np.vstack([logits_of(CYCLE * 2), faint])))


def test_one_sound_without_a_name_gives_a_rate():
    sound, pause = [0, 6, 0, 6, 0], [0, 0, 6, 5, 6]
    logits = np.array(([sound] * 6 + [pause] * 34) * 8, float)
    assert not any(decoded(logits))
    intervals = run(logits, kinds=UNNAMED)
    assert overall_rate(heart_rates(intervals)) == pytest.approx(75, rel=0.02)


def test_one_thump_is_no_heart():
    assert not any(decoded(logits_of([0] * 100 + CYCLE[:6] + [0] * 100)))


@pytest.mark.parametrize("seed", range(3))
def test_any_scores_give_a_gapless_cycle_in_time(seed):
    logits = np.random.default_rng(seed).normal(0, 2, (300, STATES)).repeat(4, axis=0)
    start, end, state, known, _ = run(logits).T
    assert start.tolist() == [0, *end[:-1]]
    assert end[-1] == len(logits) * STEP
    assert (end > start).all()
    assert (end - start)[state == 0].max() <= UNKNOWN_PIECE * STEP
    assert (known - end).max() <= (LOOKAHEAD + LAG + STRIDE) * STEP < 2 * RATE
    for heart, states in groupby(state, bool):
        assert not heart or (np.diff(list(states)) % PHASES == 1).all()


@pytest.mark.parametrize(
    "stages",
    [
        (STATE_SCORES, SEGMENT, HEART_RATE),
        (RHYTHM_SCORES, RHYTHM_SEGMENT, RHYTHM_HEART_RATE),
        (HEART_SCORES, HEART_SEGMENT, BEAT_RATE, HEART, RHYTHM),
    ],
)
def test_c_agrees_on_the_doubtful_scores_of_a_damaged_model(stages):
    scores, *results = stages
    rng = np.random.default_rng(3)
    slot = scores.models[-1]
    damaged = Models().get(slot)
    weights = damaged.fixed.core.layers[-1].weights
    weights[:] = weights * rng.uniform(0, 1, weights.shape)
    pipeline = Pipeline(results, Models(given={slot.name: damaged}))
    sounds = [synth.heart(4, bpm, seed=bpm).signal for bpm in range(40, 220, 30)]
    samples = synth.to_samples(np.concatenate([*sounds, np.zeros(3 * RATE), sounds[1]]))
    expected = pipeline.run_fixed(samples)
    assert set(expected[results[0].name][:, 2]) == set(range(STATES))
    assert_same_bits(expected, HostLibrary(pipeline).start().run(samples, block_sizes(0)))
