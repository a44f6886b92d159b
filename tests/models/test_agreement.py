"""A converted model predicts what the user's own does, in wider arithmetic if need be, or it is
refused."""

import inspect

import numpy as np
import pytest
from sklearn import ensemble, feature_selection, linear_model, preprocessing, svm
from sklearn.calibration import CalibratedClassifierCV
from sklearn.datasets import load_breast_cancer, make_classification
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import TunedThresholdClassifierCV, train_test_split
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeClassifier

from stethos import StethosError
from stethos.codegen import convert
from stethos.codegen.conversion.agreement import values_agreement
from stethos.fixedpoint.models import wide
from stethos.fixedpoint.models.model import Model

pytestmark = pytest.mark.filterwarnings(
    "ignore::sklearn.exceptions.ConvergenceWarning", "ignore:.*kB of flash"
)

CANCER, MALIGNANT = load_breast_cancer(return_X_y=True)


def share_agreeing(model, converted, x):
    theirs, ours = model.predict(x), converted.predict(x)
    if converted.classes is None:
        spread = theirs.std() if np.ptp(theirs) else abs(theirs[0])
        return np.mean(np.abs(ours - theirs) <= 0.01 * spread)
    return np.mean(ours == theirs)


def test_an_ordinary_model_stays_in_16_bits():
    model = make_pipeline(preprocessing.StandardScaler(), svm.SVC()).fit(CANCER, MALIGNANT)
    converted = convert(model, CANCER)
    assert isinstance(converted._fixed, Model)
    assert converted.agreement == 1


@pytest.mark.parametrize("kind", [svm.SVC, svm.SVR])
def test_an_svm_with_a_large_c_gets_32_bits(kind):
    model = kind(C=1e4).fit(CANCER[:400], MALIGNANT[:400])
    converted = convert(model, CANCER[:400])
    assert isinstance(converted._fixed.last, wide.WideSvm)
    assert converted.agreement == share_agreeing(model, converted, CANCER[400:]) == 1
    assert converted.error < 0.005


def test_scores_that_are_far_off_get_32_bits_though_the_labels_agree():
    x, _, y, _ = train_test_split(CANCER, MALIGNANT, random_state=0)
    model = make_pipeline(preprocessing.StandardScaler(), svm.SVC(C=1000, gamma=0.001)).fit(x, y)
    np.testing.assert_allclose(
        convert(model, x).scores(x)[:, 0], model.decision_function(x), atol=1e-3
    )


def test_the_svm_of_a_grid_search_on_noisy_data():
    x, y = make_classification(1200, 6, flip_y=0.3, class_sep=0.5, random_state=0)
    model = make_pipeline(preprocessing.StandardScaler(), svm.SVC(C=1000, gamma=0.001))
    converted = convert(model.fit(x[:600], y[:600]), x[:600])
    assert converted.agreement == share_agreeing(model, converted, x[600:]) == 1


def test_a_forest_on_twelve_decades_takes_floats_and_says_so():
    rng = np.random.default_rng(0)
    logs = rng.uniform(-5, 7, (900, 3))
    x, y = 10**logs * [1, -1, 1], np.sin(logs).sum(axis=1) > 0
    model = ensemble.RandomForestClassifier(5, random_state=0).fit(x[:300], y[:300])
    with pytest.warns(UserWarning, match="32 bits of each feature as a float"):
        converted = convert(model, x[:300])
    assert converted.agreement == share_agreeing(model, converted, x[300:]) == 1
    np.testing.assert_array_equal(converted.quantise(x), x.astype(np.float32).view(np.int32))
    assert "input_bits" not in "".join(converted.c_files().values())
    for use in (lambda: converted.input_bits), (lambda: converted.slot("mine")):
        with pytest.raises(StethosError, match="takes its features as floats"):
            use()
    with pytest.raises(StethosError, match=r"only \d+\.\d% .* features lose too much"):
        convert(model, x[:300], input_bits=7)


def test_a_refusal_names_its_cause():
    x = np.random.default_rng(0).normal(size=(200, 3))
    offset = linear_model.LinearRegression().fit(x + 1e10, x[:, 0])
    coarse = linear_model.LinearRegression().fit(x, x[:, 0])

    class Rectifying(feature_selection.VarianceThreshold):
        def transform(self, x):
            return np.abs(x)

    other = make_pipeline(Rectifying(), linear_model.LinearRegression()).fit(x, abs(x[:, 0]))
    for model, rows, formats, cause in [
        (offset, x + 1e10, {}, "features lose too much"),
        (coarse, x, {"score_bits": 2}, r"scores are off by up to 0\.1"),
        (other, x, {}, "even exact scores"),
    ]:
        with pytest.raises(StethosError, match=cause):
            convert(model, rows, **formats)


def test_a_regressors_values_agree_within_a_hundredth_of_their_spread():
    theirs = 1000 + np.array([-1.0, 1, -1, 1])
    assert values_agreement(theirs, theirs + np.array([0, 0.009, -0.011, 1])) == 0.5
    assert values_agreement(1e9 + theirs, np.full(4, 1e9 + 1000)) == 0
    assert values_agreement(np.full(2, 5.0), np.array([5.01, 5.1])) == 0.5


def test_categorical_splits_are_refused():
    x = np.random.default_rng(0).integers(0, 5, (80, 2))
    kinds = ensemble.HistGradientBoostingClassifier, ensemble.RandomForestClassifier
    for kind in *kinds, DecisionTreeClassifier:
        if "categorical_features" in inspect.signature(kind).parameters:
            with pytest.raises(StethosError, match="categorical splits"):
                convert(kind(categorical_features=[0]).fit(x, x[:, 0] % 2), x)


def test_the_wide_exponential_is_right_to_three_counts():
    x = np.random.default_rng(0).integers(0, 32 << 30, 4000) >> np.arange(4000) % 8
    np.testing.assert_allclose(wide.exp2_negative(x), 2 ** (30 - x / 2**30), rtol=0, atol=3)


def drawn_case(seed):
    """A model that is not yet fitted, its features, and its targets."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    def decades(low, high):
        return 10 ** rng.uniform(low, high)

    classes, width = pick(0, 2, 2, 3), pick(4, 9)
    x, y = make_classification(
        1200, width, n_informative=4, n_redundant=0, n_classes=classes or 2, random_state=seed
    )
    noise = rng.normal(size=len(x))
    y = y if classes else decades(-3, 4) * (x[:, 0] + np.sin(2 * x[:, 1]) + noise / 4 + pick(0, 99))
    x = pick(x, x, x, np.round(2 * x) / 10, np.exp(2 * x), 10 ** (2 * x.clip(-3, 3)))
    x = (x + pick(0, 0, 30, 1e4)) * pick(1, decades(-4, 4), 10 ** rng.uniform(-6, 6, width))
    kernel = {"C": decades(-2, 5), "gamma": pick("scale", decades(-4, 1)), "max_iter": 20_000}
    kernel["kernel"] = pick("rbf", "rbf", "rbf", "linear", "poly", "sigmoid")
    seeded = {"random_state": seed}
    network = {"activation": pick("relu", "tanh", "logistic"), "max_iter": 30, **seeded}
    network |= {"hidden_layer_sizes": pick(8, (12, 5)), "learning_rate_init": decades(-2.5, -1)}
    trees = {"max_depth": pick(2, 6), **seeded}
    if classes:
        last = pick(
            svm.SVC(**kernel),
            svm.SVC(**kernel),
            MLPClassifier(**network),
            linear_model.LogisticRegression(C=decades(-2, 4)),
            LinearDiscriminantAnalysis(),
            ensemble.RandomForestClassifier(6, **trees),
            ensemble.GradientBoostingClassifier(n_estimators=5, **trees),
            ensemble.HistGradientBoostingClassifier(max_iter=5, **trees),
        )
    else:
        last = pick(
            svm.SVR(epsilon=y.std() / 10, **kernel),
            MLPRegressor(**network),
            linear_model.Ridge(decades(-4, 2)),
            ensemble.ExtraTreesRegressor(4, **trees),
            ensemble.GradientBoostingRegressor(n_estimators=5, **trees),
            ensemble.HistGradientBoostingRegressor(max_iter=5, **trees),
        )
    select = feature_selection.SelectKBest(feature_selection.f_regression, k=3)
    scaler = pick(preprocessing.StandardScaler(), preprocessing.MinMaxScaler())
    front = pick([], [scaler], [scaler], [scaler, PCA(3)], [scaler, select], [select])
    model = make_pipeline(*front, last)
    if classes and rng.random() < 0.3:
        method = pick("sigmoid", "isotonic")
        model = CalibratedClassifierCV(model, method=method, cv=2, ensemble=pick(True, False))
    if classes == 2 and rng.random() < 0.25:
        model = TunedThresholdClassifierCV(model, cv=0.5, thresholds=20, **seeded)
    return model, x, y


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "seeds", [range(16), pytest.param(range(16, 300), marks=pytest.mark.exhaustive)], ids=str
)
def test_every_model_agrees_on_99_percent_or_is_refused(seeds):
    """It does so on the calibration rows, and on new rows within their range."""
    agreed, refused = 0, 0
    for seed in seeds:
        model, x, y = drawn_case(seed)
        try:
            model.fit(x[:200], y[:200])
        except ValueError:  # scikit-learn itself cannot fit it.
            continue
        try:
            converted = convert(model, x[:200])
        except StethosError:
            refused += 1
            continue
        assert converted.agreement == share_agreeing(model, converted, x[:200]) >= 0.99, seed
        is_within = ((x >= x[:200].min(axis=0)) & (x <= x[:200].max(axis=0))).all(axis=1)
        assert share_agreeing(model, converted, x[200:][is_within[200:]]) >= 0.99, seed
        agreed += 1
    assert refused <= len(seeds) / 8
    assert agreed >= 0.8 * len(seeds)
