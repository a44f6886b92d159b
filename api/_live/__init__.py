"""Follows a device as it records.

    sources    a port, a pipe, a file or a page's microphone gives bytes or samples
    decoding   finds their form (`frames`, text or raw PCM), and gives blocks of samples
    monitor    keeps the blocks in a `recorder`, and pushes them into a `stream`

Between these modules, a sample that was lost is NaN.
"""
