"""From candidate sounds to intervals: what the paper and envelope methods share."""
