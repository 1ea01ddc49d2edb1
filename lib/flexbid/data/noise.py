"""Noise for synthetic stand-ins and examples."""

import numpy as np


def wandering(random: np.random.Generator, length: int, memory: float) -> np.ndarray:
    """Standard normal values, each correlated with the one before by `memory`."""
    from scipy.signal import lfilter  # It takes a second to import, and real data needs none.

    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=length))
