"""The segmenters of two papers: that of Rao et al. here, and that of Javed et al. in `envelope`.

Rao et al. take a `multiscale` product of wavelet details, and find candidate sounds where its
`group_delay` crosses zero. `search.pairing` joins those into possible beats. `mixture` scores each
by the fit of two Gaussians, `beat_prior` raises the scores, and the rest of `search` chooses.
"""
