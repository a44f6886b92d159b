"""Every kind of model, step and wrapper, through m2cgen's tree to C."""

import numpy as np
import pytest
from sklearn.base import is_classifier
from sklearn.calibration import CalibratedClassifierCV
from sklearn.datasets import make_classification
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import (
    ExtraTreesClassifier,
    GradientBoostingClassifier,
    GradientBoostingRegressor,
    HistGradientBoostingClassifier,
    HistGradientBoostingRegressor,
    RandomForestClassifier,
    RandomForestRegressor,
)
from sklearn.feature_selection import RFE, SelectKBest, VarianceThreshold
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression, Ridge, SGDClassifier
from sklearn.model_selection import (
    FixedThresholdClassifier,
    GridSearchCV,
    TunedThresholdClassifierCV,
)
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, SVR, LinearSVC
from sklearn.tree import DecisionTreeClassifier
from support import CHECKED, quick_with

from stethos import StethosError
from stethos.board_sim.building.compiler import build_image
from stethos.board_sim.building.cores import CORES
from stethos.board_sim.building.image import Image
from stethos.board_sim.machine.emulator import SCRATCH, Machine
from stethos.codegen import convert, stock_c
from stethos.fixedpoint.models.wide import WideMlp, WideSvm

pytestmark = pytest.mark.filterwarnings(
    "ignore::sklearn.exceptions.ConvergenceWarning", "ignore:.*too many decades"
)

# Features in wildly different units, one of them far from zero.
UNITS, OFFSETS = np.array([1e-4, 1, 50, 3e4, 1, 0.1, 2]), np.array([0, 1e4, -300, 0, 0, 7, 0])
FITTED = 150


def scaled(*steps):
    return make_pipeline(StandardScaler(), *steps)


def calibrated(model, method, **options):
    return CalibratedClassifierCV(model, method=method, cv=2, **options)


def forest():
    return RandomForestClassifier(4, max_depth=4, random_state=0)


def network(activation):
    return MLPClassifier((6, 5), activation, learning_rate_init=0.03, max_iter=40, random_state=0)


# By name: the number of classes, or 0 for a regressor, and the model.
MODELS = {
    "logistic": (2, scaled(LogisticRegression())),
    "softmax": (4, scaled(PCA(5), LogisticRegression())),
    "linear_svc": (3, scaled(LinearSVC(fit_intercept=False))),
    "ridge": (0, scaled(Ridge())),
    "poly": (3, scaled(SVC(kernel="poly", coef0=1))),
    "poly_svr": (0, scaled(SVR(kernel="poly", degree=5))),
    "tree": (4, DecisionTreeClassifier(random_state=0)),
    "forest": (2, RandomForestClassifier(6, random_state=0)),
    "extra": (3, scaled(ExtraTreesClassifier(5, max_depth=4, random_state=0))),
    "forest_regressor": (0, RandomForestRegressor(3, max_depth=4, random_state=0)),
    "pca_forest": (2, scaled(PCA(3), RandomForestClassifier(3, max_depth=4, random_state=0))),
    "pca_mlp": (3, scaled(PCA(5, whiten=True), MLPClassifier(8, max_iter=80, random_state=0))),
    "search": (2, GridSearchCV(scaled(PCA(4), SVC()), {"svc__C": [1, 5]}, cv=2)),
    "boosted": (3, GradientBoostingClassifier(n_estimators=4, random_state=0)),
    "exponential": (2, GradientBoostingClassifier(n_estimators=4, loss="exponential")),
    "boosted_regressor": (0, GradientBoostingRegressor(n_estimators=4, random_state=0)),
    "histogram": (2, scaled(HistGradientBoostingClassifier(max_iter=4))),
    "histogram_regressor": (0, HistGradientBoostingRegressor(max_iter=4)),
    "discriminant": (3, LinearDiscriminantAnalysis()),
    "discriminant_step": (3, scaled(LinearDiscriminantAnalysis(), LogisticRegression())),
    "selected": (2, make_pipeline(VarianceThreshold(1e-3), scaled(SelectKBest(k=4), SVC()))),
    "eliminated": (3, scaled(RFE(LogisticRegression(), n_features_to_select=4))),
    "tuned": (2, TunedThresholdClassifierCV(scaled(LogisticRegression()), cv=2)),
    "tuned_forest": (2, TunedThresholdClassifierCV(forest(), cv=2, thresholds=20)),
    "fixed": (2, scaled(FixedThresholdClassifier(LinearSVC(), threshold=0.3, pos_label=0))),
    "calibrated_svc": (2, calibrated(scaled(SVC()), "sigmoid")),
    "calibrated_votes": (3, scaled(calibrated(SVC(), "sigmoid", ensemble=False))),
    "calibrated_odds": (3, calibrated(scaled(SelectKBest(k=5), network("relu")), "sigmoid")),
    "calibrated_forest": (3, calibrated(forest(), "isotonic")),
    "calibrated_tuned": (2, TunedThresholdClassifierCV(calibrated(forest(), "sigmoid"), cv=2)),
    "wide_svc": (3, scaled(SVC(C=1e5, gamma=1e-3))),
    "wide_pca_svr": (0, scaled(PCA(5), SVR(C=1e6, gamma=1e-4))),
    "wide_relu": (2, scaled(network("relu"))),
    "wide_tanh": (3, scaled(network("tanh"))),
    "floats": (2, RandomForestClassifier(3, random_state=0)),
}


def dataset(classes):
    x, y = make_classification(1200, 7, n_informative=5, n_classes=classes or 2, random_state=1)
    return x * UNITS + OFFSETS, y if classes else 300 * x[:, 0] + x[:, 1] ** 2


@pytest.fixture(scope="module")
def fitted():
    """Each model, what it is converted to, and unseen rows."""
    found = {}
    for name, (classes, model) in MODELS.items():
        x, y = dataset(classes)
        if name == "floats":
            x = np.sinh(15 * StandardScaler().fit_transform(x))
        rows = x[:FITTED]
        if name in ("wide_relu", "wide_tanh"):  # One wild row leaves 16 bits too few for the rest.
            rows = np.vstack([rows, x[0] + 3000 * UNITS])
        found[name] = model.fit(x[:FITTED], y[:FITTED]), convert(model, rows), x[FITTED:]
    return found


def test_the_models_reach_every_arithmetic(fitted):
    kinds = [type(fitted[name][1]._fixed.last) for name in MODELS if name.startswith("wide")]
    assert kinds == [WideSvm, WideSvm, WideMlp, WideMlp]
    assert [name for name, (_, converted, _) in fitted.items() if converted.takes_floats] == [
        "floats"
    ]


@pytest.mark.parametrize("name", MODELS)
def test_integers_agree_with_scikit_learn_on_unseen_rows(fitted, name):
    model, converted, x = fitted[name]
    wanted = model.predict(x)
    if is_classifier(model):
        assert np.mean(converted.predict(x) == wanted) >= 0.998
    else:
        assert np.mean(np.abs(converted.predict(x) - wanted) < 1e-3 * wanted.std()) >= 0.998
    if hasattr(model, "predict_proba"):
        errors = np.abs(converted.predict_proba(x) - model.predict_proba(x)).max(axis=1)
        assert np.mean(errors < (0.005 if name.startswith("calibrated") else 0.002)) >= 0.995
    else:
        with pytest.raises(StethosError, match=r"the \w+ .*has no probabilities"):
            converted.predict_proba(x)


@pytest.mark.parametrize("core_name", quick_with(CORES, "cortex-m4"))
def test_all_link_together_and_are_bit_exact_on_every_core(fitted, core_name):
    core = CORES[core_name]
    files, keep = {}, []
    for name, (model, converted, _) in fitted.items():
        files |= converted.c_files(name)
        endings = ["", "_predict", "_probabilities"]
        count = 1 + is_classifier(model) + hasattr(model, "predict_proba")
        keep += [f"stethos_{name}_model{ending}" for ending in endings[:count]]
    machine = Machine(Image(build_image(files, core, keep, CHECKED), core))

    def call(function, row, count):
        machine.write(SCRATCH, row.astype("<i4").tobytes())
        result = machine.call(function, SCRATCH, SCRATCH + 64)
        return np.frombuffer(machine.read(SCRATCH + 64, 4 * count), "<i4") if count else result

    corners = np.where(np.random.default_rng(0).random((10, 7)) < 0.5, 2**31 - 1, -(2**31))
    for name, (_, converted, x) in fitted.items():
        rows, function = np.vstack([converted.quantise(x[:20]), corners]), f"stethos_{name}_model"
        if converted.takes_floats:
            rows[20:] = converted.quantise(corners * 1e30)
            real = rows.astype(np.int32).view(np.float32)
        else:
            real = rows * 2.0**-converted.input_bits
        scores = converted.scores(real) * 2.0**converted.score_bits
        np.testing.assert_array_equal([call(function, r, scores.shape[1]) for r in rows], scores)
        if f"{function}_predict" in keep:
            numbers = [call(f"{function}_predict", row, 0) for row in rows]
            np.testing.assert_array_equal(converted.classes[numbers], converted.predict(real))
        if f"{function}_probabilities" in keep:
            got = [call(f"{function}_probabilities", row, len(converted.classes)) for row in rows]
            np.testing.assert_array_equal(got, converted.predict_proba(real) * 2**15)


@pytest.mark.parametrize("method", ["sigmoid", "isotonic", "temperature"])
@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize(
    "kind",
    [
        LogisticRegression(),
        *(
            pytest.param(kind, marks=pytest.mark.exhaustive)
            for kind in (SVC(), LinearSVC(), network("tanh"), forest(), MODELS["boosted"][1])
        ),
    ],
    ids=lambda kind: type(kind).__name__,
)
def test_every_calibration_of_a_fitted_classifier(kind, classes, method):
    if method not in CalibratedClassifierCV.__doc__:
        pytest.skip("this scikit-learn does not have the method")
    x, y = dataset(classes)
    frozen = FrozenEstimator(scaled(kind).fit(x[:FITTED], y[:FITTED]))
    model = CalibratedClassifierCV(frozen, method=method).fit(x[FITTED:300], y[FITTED:300])
    converted, new = convert(model, x[:300]), x[300:]
    assert np.mean(converted.predict(new) == model.predict(new)) >= 0.99
    errors = np.abs(converted.predict_proba(new) - model.predict_proba(new)).max(axis=1)
    assert np.mean(errors < 0.01) >= 0.98


@pytest.mark.parametrize("positive", [0, 1])
@pytest.mark.parametrize(
    ("kind", "method", "threshold"),
    [
        (RandomForestClassifier(10, random_state=0), "auto", 0.3),
        (LogisticRegression(), "auto", 0.8),
        (LogisticRegression(), "decision_function", -0.7),
    ],
)
def test_a_threshold_counts_for_the_positive_class(kind, method, threshold, positive):
    x, y = dataset(2)
    model = FixedThresholdClassifier(
        scaled(kind), threshold=threshold, pos_label=positive, response_method=method
    ).fit(x[:FITTED], y[:FITTED])
    np.testing.assert_array_equal(convert(model, x[:FITTED]).predict(x), model.predict(x))


def test_stock_c_takes_selected_features_and_boosting_but_no_calibration(fitted):
    assert "x[0] = input[0]" not in (code := stock_c(fitted["selected"][0]))
    assert code.count("] = input[") == 4
    assert "if (input[" in stock_c(fitted["boosted"][0])
    with pytest.raises(StethosError, match="unsupported model CalibratedClassifierCV"):
        stock_c(fitted["calibrated_svc"][0])


def test_a_forest_decides_as_scikit_learn_on_features_that_equal_its_thresholds():
    rng = np.random.default_rng(0)
    x, unseen = 2.0 * rng.integers(0, 9, (80, 3)), rng.integers(0, 17, (500, 3))
    model = scaled(RandomForestClassifier(4, random_state=0)).fit(x, rng.integers(0, 3, 80))
    np.testing.assert_array_equal(convert(model, x).predict(unseen), model.predict(unseen))


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_probabilities_of_other_kinds_are_given_or_refused_by_name():
    x, y = (part[:FITTED] for part in dataset(3))
    model = scaled(SVC(probability=True, random_state=0)).fit(x, y > 0)
    np.testing.assert_allclose(
        convert(model, x).predict_proba(x), model.predict_proba(x), atol=0.01
    )
    for other in (model, scaled(SGDClassifier("log_loss", random_state=0))):
        converted = convert(other.fit(x, y), x)
        assert "probabilities" not in "".join(converted.c_files().values())
        with pytest.raises(StethosError, match=f"of this {type(other[-1]).__name__} are not"):
            converted.predict_proba(x)


@pytest.mark.parametrize(
    ("model", "labels", "message"),
    [
        (DecisionTreeClassifier(), np.zeros(FITTED), "single class"),
        (RandomForestRegressor(2), np.eye(FITTED, 2), "several outputs"),
        (GridSearchCV(SVC(), {"C": [1]}, refit=False), np.arange(FITTED) % 2, "refit=True"),
        (HistGradientBoostingRegressor(loss="poisson", max_iter=2), np.ones(FITTED), "poisson"),
        (
            GradientBoostingRegressor(init=scaled(Ridge()), n_estimators=2),
            np.ones(FITTED),
            "another model",
        ),
    ],
)
def test_what_cannot_be_converted_is_refused(model, labels, message):
    x = dataset(2)[0][:FITTED]
    with pytest.raises(StethosError, match=message):
        convert(model.fit(x, labels), x)
