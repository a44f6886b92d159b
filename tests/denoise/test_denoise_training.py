import numpy as np
import pytest
import soundfile

from stethos.board_sim.running.backends import Runner
from stethos.codegen.models.model_file import Models
from stethos.codegen.pipelines.pipeline import Pipeline
from stethos.reference import mask_network, resynthesis, stft, synth
from stethos.reference.bands import BAND_OF_BIN
from stethos.training.dataset import load_recordings
from stethos.training.denoise import fitting
from stethos.training.denoise.examples import Sources
from stethos.training.denoise.recipe import RECIPE
from stethos.training.folds import split
from stethos.training.masks import network
from stethos.training.masks.errors import Terms
from stethos.training.mixing import add_sound
from stethos.training.recipe import Context, NotEnoughData


def figures(recordings, models):
    return RECIPE.summarise(RECIPE.measure(recordings, Context(models, methods=("default",))))


@pytest.fixture
def recordings(tmp_path):
    heart, folder = synth.heart(5.0, murmurs=["holosystolic"]), tmp_path / "clinic"
    folder.mkdir()
    for name, sound in {
        "heart": heart.signal,
        "lung": synth.breath(5.0),
        "silent": np.zeros(999),
    }.items():
        soundfile.write(folder / f"{name}.wav", synth.to_samples(sound), 4000)
    np.savetxt(folder / "heart.tsv", heart.states, ["%.4f", "%.4f", "%d"], "\t")
    rows = ["file,kind,murmur", "heart.wav,heart,present", "lung.wav,lung,", "silent.wav,rubbing,"]
    (folder / "recordings.csv").write_text("\n".join(rows))
    return load_recordings([folder])


@pytest.mark.exhaustive
def test_a_small_folder_fits_a_model_that_denoises(recordings):
    fitted = RECIPE.fit(recordings, Context(Models()))
    assert fitted["denoise_masks"].patients == ("heart", "lung")
    scores = figures(recordings, Models(given=fitted))["clinic"]
    assert scores["clinic_0_db"]["default_db"] > 5
    assert scores["float"]["distance_db"] < 0.1


@pytest.mark.parametrize("kept", ["heart", "lung"])
def test_hearts_and_noise_are_both_needed(recordings, kept):
    with pytest.raises(NotEnoughData, match="needs heart recordings"):
        RECIPE.fit([r for r in recordings if r.kind == kept], Context(Models()))


@pytest.mark.exhaustive
def test_the_stored_model_gives_the_masks_that_were_fitted(recordings):
    plan, examples = fitting.PLAN, []

    def make(rng):
        examples.append(Sources(recordings).example(rng))
        return examples[-1]

    table = network.tabulate(plan, make, 2, Context(Models()))
    parameters = network.first_parameters(plan, np.random.default_rng(0))
    fitted, _ = network.unrolled(parameters, table.features, table, plan.design)
    model = network.as_model(parameters, plan, table, recordings).reference
    levels = Runner(Pipeline([plan.masks.inputs["push"]])).run(examples[0].samples)
    assert np.abs(mask_network.masks(levels["bands"], model, plan.design) - fitted[0]).max() < 0.01


def test_the_losses_are_the_error_that_resynthesis_leaves():
    rng, spectrum = np.random.default_rng(0), fitting.PLAN.spectrum
    noise = synth.band_noise(8000, 100, 900, rng)
    sounds = np.stack([synth.heart(2.0).signal + noise, noise]).astype(np.float32)
    masks = rng.random((200, 14))
    left = resynthesis.remove(noise, stft.stft(sounds[0]), masks[:, BAND_OF_BIN])[:-80]
    exact = spectrum.waveform_error(sounds[None], masks[None])
    assert exact[0] == pytest.approx(np.mean(left**2), rel=1e-3)
    terms = Terms(*(column[None] for column in spectrum.terms(sounds)))
    even = np.full((1, 200, 14), 0.3)
    assert terms.error(even)[0] == pytest.approx(np.mean((noise - 0.3 * sounds[0]) ** 2), rel=0.02)


def test_a_short_sound_is_looped_and_added_at_its_snr():
    x = synth.heart(2.0).signal
    added = add_sound(x, np.array([5, 6, 10], np.int16), 10, np.random.default_rng(0)) - x
    assert np.allclose(added[3:], added[:-3])
    assert (added.mean(), x.var() / added.var()) == pytest.approx((0, 10), abs=1e-9)


@pytest.mark.exhaustive
def test_the_shipped_model_on_real_hearts_and_noise(data):
    """It was fitted on these patients too, so this is a guard and not a measure of accuracy."""
    folders = [data / name for name in ("circor", "noise", "lungs", "handling")]
    _, fold = split(load_recordings(folders), 0)
    some = [r for number, r in enumerate(fold) if r.kind != "heart" or number % 12 == 0]
    scores = figures(some, Models())["circor"]
    assert (
        min(scores[f"{name}_0_db"]["default_db"] for name in ("noise", "lungs", "handling")) > 5.5
    )
    assert abs(scores["murmur_energy"]["change_db"]) < 0.5
    assert scores["brown_0_db"]["default_db"] > 2
