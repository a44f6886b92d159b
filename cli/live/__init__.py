"""What `stethos live` shows: lines in the `terminal`, and the `page` with its `server`."""
