"""The generated tables and the models that the default methods use in every frame."""

import re

HOT_TABLES = {
    "bands_edges",
    "bands_floors_q8",
    "denoise_recurrent_runs",
    "exp2_q15",
    "hum_analysis_q12",
    "hum_weights",
    "log2_table_q15",
    "lost_mark",
    "mask_network_logistic_q15",
    "microphone_16000_taps_q15",
    "resynthesis_taper_q15",
    "rfft128_order",
    "rfft128_split",
    "rfft_span16",
    "rfft_span64",
    "rhythm_scores_spacings",
    "stft_hann_q15",
    "viterbi_endings",
    "viterbi_longest",
    "viterbi_pauses",
    "viterbi_shortest",
}

PAIRED_MODELS = {f"heart_{span}" for span in ("step", "onset", "sound", "beat", "cycle", "state")}
"""These also get a function for two steps at once, which reads their weights only once."""

HOT_MODELS = {"denoise_masks", "noise_step", *PAIRED_MODELS}


def marked_hot(definitions: str) -> str:
    """C whose constant tables are all marked."""
    return re.sub(r"^((?:static )?const )", r"STETHOS_HOT_TABLE \1", definitions, flags=re.M)
