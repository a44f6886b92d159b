"""The noise features of Ramos et al.

`modulation` keeps what changes slowly in each bin of the spectrum. `power_ratio` takes its power,
and `imbalance` measures how unevenly that lies within 3 s. An SVM in `noise` gives the score.
"""
