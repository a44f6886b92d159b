"""The names that a user's stage may not have.

These never grow, since a plug-in that one release accepts must work in every later one. If a later
release has a stage with the name of a user's, the user's hides it.
"""

KEYWORDS = (
    "and asm auto bool break case catch char class const continue default delete do double else"
    " enum explicit export extern false float for friend goto if inline int long namespace new not"
    " operator or private protected public register restrict return short signed sizeof static"
    " struct switch template this throw true try typedef union unsigned using virtual void volatile"
    " while xor linux unix"
)
GENERATED = (
    "callback context tick ticked stages every_stage input heart exported wiring harness pipeline"
    " stethos self status h"
)
STAGES_AND_JOBS = (
    "analytic approximation band_snr bands beat_prior beat_search_envelope beat_search_paper"
    " beat_search_rao biquad contour contrast cycle_map dc decimate denoise denoise_masks"
    " denoise_paper denoise_recurrent details dwt emd fir fir_band_pass front_end_16000"
    " front_end_16125 front_end_32000 front_end_4000 front_end_44100 front_end_48000"
    " front_end_8000 front_end_faults front_end_status group_delay heart_modes heart_rate"
    " heart_rate_envelope heart_rate_paper heart_rate_rao idwt irfft kalman listen listen_controls"
    " lms logexp lost lung lung_bands lung_features lung_masks lung_paper lung_paper_warped"
    " lung_recurrent lung_spectrum magnitude maxima microphone_16000 microphone_16125"
    " microphone_8000 mixture modulation modulus multiscale murmur murmur_paper murmur_scan noise"
    " noise_features noise_frame noise_paper noise_summary pairing_envelope pairing_paper"
    " peak_floor peaks period power_ratio rfft128 rfft256 rhythm_contrast rhythm_heart_rate"
    " rhythm_scores rhythm_segment rhythm_viterbi segment segment_envelope segment_paper"
    " segment_rao shannon spwvd spwvd_bands state_scores stft stft_paper swt typical_cycle"
    " typical_spwvd viterbi warp"
)
