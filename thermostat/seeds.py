"""Random numbers that are the same for the same input."""

import hashlib

import numpy as np

from thermostat.errors import InputError

DEFAULT_SEED = 0

Seed = int | np.random.Generator | None


def generator(rng: Seed) -> np.random.Generator:
    """Turn a caller's `rng` into a generator; None means the fixed default seed."""
    try:
        return np.random.default_rng(DEFAULT_SEED if rng is None else rng)
    except (TypeError, ValueError):
        raise InputError(
            f"The seed {rng!r} cannot be used. Give a whole number from 0 up, or a NumPy Generator."
        ) from None


def generator_for(seed: int, *identity: object) -> np.random.Generator:
    """Give a task its own stream, fixed by what it is and not by when or where it runs."""
    digest = hashlib.sha256(repr(identity).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16])])
