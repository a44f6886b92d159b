"""m2cgen's own C in doubles for a pipeline's models, to compare with or to run on a larger chip."""

from ..conversion.estimators import Parts
from ..conversion.stock import float_function, float_signature
from ..library import c_text
from ..library.gathering import Files
from ..models.model_file import StoredModel
from ..pipelines.pipeline import Pipeline

FOLDER = "float_models"
"""It is outside `src`, since the firmware uses no float."""


def float_model_files(pipeline: Pipeline) -> Files:
    """A header and a source for each model."""
    files: Files = {}
    for slot in pipeline.slots:
        stored, function = pipeline.models.get(slot), f"stethos_{slot.name}_float"
        code = slot.held.float_c(function) if slot.held else float_c(stored, function)
        path = f"{FOLDER}/{slot.name}_float"
        files[f"{path}.h"] = _header(slot.name, function, stored)
        files[f"{path}.c"] = c_text.source([f"{slot.name}_float.h"], [code.rstrip()])
    return files


def float_c(stored: StoredModel, function: str) -> str:
    """The float side of a model file, by the path of `stock_c`."""
    return float_function(Parts(stored.reference.scaler, stored.reference.core), function)


def _header(name: str, function: str, stored: StoredModel) -> str:
    fixed, guard = stored.fixed, f"{function.upper()}_H"
    bits = list(map(str, fixed.input_bits.tolist()))
    formats = f"Q{bits[0]}" if len(set(bits)) == 1 else "the formats of its input_bits"
    return f"""{c_text.NOTICE}
#ifndef {guard}
#define {guard}

#ifdef __cplusplus
extern "C" {{
#endif

/* The model {name} in doubles, as m2cgen writes it. Link it with the math library.
 *
 * It takes {fixed.inputs} real features, which stethos_{name}_model takes in {formats}.
 * It gives {fixed.outputs} real score(s), which that function gives in Q{fixed.score_bits}. */
{float_signature(function, fixed.outputs)};

#ifdef __cplusplus
}}
#endif

#endif
"""
