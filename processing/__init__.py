"""The science: arrays in, arrays out, no I/O."""
