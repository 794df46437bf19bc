"""Each module answers the benchmark's questions with one peer: python -m peers.NAME WORK OUTPUT."""
