"""Murmur detection says whether a heart has a murmur, where in the cycle, and how loud it is.

The default method is this chain. Each module's twin in `fixedpoint` and in C has the same name.

1. It starts from the shared band levels, the flags of lost samples, and the segmenter's intervals
   with its judgement of whether a heart is being heard.
2. `cycles` finds the whole heart cycles among the intervals.
3. `cycle_map` cuts each cycle into 30 slices of time, and averages the 15 clearest cycles. This
   mean cycle has a level for each slice and band. It is given every 3 s, and is forgotten when
   the heart is gone.
4. `murmur_scan` slides a small network along the mean cycle. A second network turns its outputs
   into the odds of a murmur, and two more give the murmur's timing and its grade.
5. `verdict` holds the record that results: present, absent, or unknown with a reason.
"""
