"""The compiled search: arrays in, partitions out."""
