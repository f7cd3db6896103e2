"""The engine's resampling weights, rebuilt from NumPy's own SFC64."""

import numpy as np

MASK = 2**64 - 1
GOLDEN = 0x9E3779B97F4A7C15


def scramble(x):
    x &= MASK
    x = ((x ^ x >> 30) * 0xBF58476D1CE4E5B9) & MASK
    x = ((x ^ x >> 27) * 0x94D049BB133111EB) & MASK
    return x ^ x >> 31


def generators(seed, block):
    """One for each of 32 lanes, and a last one for single draws."""
    start = scramble(scramble(seed) + block)
    made = [np.random.SFC64() for _ in range(33)]
    for which, generator in enumerate(made):
        words = [scramble(start + GOLDEN * (3 * which + k)) for k in (1, 2, 3)]
        generator.state = generator.state | {"state": {"state": np.array([*words, 1], dtype=np.uint64)}}
    return made


def one_below(generator, n):
    while True:
        product = (generator.random_raw() >> 32) * n
        if product % 2**32 >= 2**32 % n:
            return product >> 32


def draw_rows(streams, n):
    """(lanes, n) row numbers."""
    *lanes, single = streams
    if n > 1024:
        rows = [one_below(single, n) for _ in range(32 * n)]
    else:
        words = np.column_stack([lane.random_raw(-(-n // 4)) for lane in lanes])
        bits = words.astype("<u8").view("<u2").ravel()[: 32 * n].tolist()
        rows = [b * n >> 16 if b * n % 65536 >= 65536 % n else one_below(single, n) for b in bits]
    return np.reshape(rows, (n, 32)).T


def weights(rng, sizes, n_resamples):
    """(resamples, rows) for the first group of a call with the seed `rng`."""
    seed = int(np.random.default_rng(rng).integers(1 << 64, dtype=np.uint64))
    per_block = max(1, min(64, 16384 // (sum(sizes) + 1)))
    made = []
    for batch in range(-(-n_resamples // 32)):
        if batch % per_block == 0:
            streams = generators(seed, batch // per_block)
        drawn = [draw_rows(streams, n) for n in sizes]
        for lane in range(32):
            made.append(np.concatenate([np.bincount(rows[lane], minlength=rows.shape[1]) for rows in drawn]))
    return np.array(made[:n_resamples])
