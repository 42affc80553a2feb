"""Where things are inside a store, which is a Zarr group."""

STORE_FORMAT_VERSION = 1

SAMPLES_PER_CHUNK = 2**16
EXTREMES_PER_CHUNK = 2**13

# Samples per (minimum, maximum) pair at each level of the pyramid.
LEVEL_FACTOR = 16
LEVEL_BINS = (16, 256, 4096, 65536)


def array_name(channel_index: int, bin_samples: int = 1) -> str:
    level = "samples" if bin_samples == 1 else f"extremes_{bin_samples}"
    return f"channel_{channel_index}/{level}"
