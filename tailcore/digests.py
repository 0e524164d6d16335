"""The digests on which caches are keyed."""

import hashlib

import numpy as np
import pandas as pd


def digest_of(*parts: object) -> str:
    """Hash every value of the given frames and arrays, and the repr of anything else."""
    state = hashlib.blake2b(digest_size=16)
    for part in parts:
        if isinstance(part, pd.DataFrame):
            state.update(repr(list(part.columns)).encode())
            part = pd.util.hash_pandas_object(part, index=False).to_numpy()
        if isinstance(part, np.ndarray):
            state.update(repr((part.shape, part.dtype)).encode())
            state.update(part.tobytes())
        else:
            state.update(repr(part).encode())
    return state.hexdigest()


def digest_of_long(frame: pd.DataFrame) -> str:
    """Hash a frame of numbers, dates and categories from its memory, which is many times faster."""
    state = hashlib.sha256(repr((len(frame), list(frame.columns), list(map(str, frame.dtypes)))).encode())
    for _, column in frame.items():
        values = column.array
        if isinstance(values, pd.Categorical):
            state.update(repr(values.categories.tolist()).encode())
        stored = values.codes if isinstance(values, pd.Categorical) else column.to_numpy()
        state.update(np.ascontiguousarray(stored).view(np.uint8).data)
    return state.hexdigest()
