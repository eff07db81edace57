"""Random numbers and shares of work that do not depend on how the work is split."""

import zlib

import numpy as np


def stream(seed: int, *purpose: str | int) -> np.random.Generator:
    """The generator for one purpose, such as ("monte_carlo", 17); independent of all others."""
    key = [zlib.crc32(part.encode()) if isinstance(part, str) else int(part) for part in purpose]
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def share(total: int, chunk: int, chunks: int) -> range:
    """The items of chunk number `chunk`, from 0. In order, the chunks cover range(total)."""
    return range(total * chunk // chunks, total * (chunk + 1) // chunks)
