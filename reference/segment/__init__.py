"""Segmentation finds S1, systole, S2 and diastole in a recording, and from them rate and rhythm.

The default method is this chain. Each module's twin in `fixedpoint` and in C has the same name.

1. `stft` and `bands`, which all jobs share, give the log power of each band every 10 ms.
2. `peak_floor` raises very low levels, so that digital silence looks like a quiet room.
3. `contrast` takes each band's running mean from its level, so that the gain does not matter.
4. `rhythm_scores` is a network that scores each step of 20 ms for each state. It is a chain of
   small MLPs, which `state_logits` runs.
5. `viterbi` finds the likeliest sequence of states, given how long each may last (`durations`).
   It gives intervals, each with a confidence.
6. `heart` adds up the confidences to judge whether a heart is being heard. Without one there are
   no states, no rate, no rhythm and no murmur verdict.
7. `heart_rate` takes a trimmed mean of the periods between the sounds. Other methods end with it.
8. `rhythm` says whether the periods are regular. If they are not, it takes their plain mean.
"""
