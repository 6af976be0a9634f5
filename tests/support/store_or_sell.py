import numpy as np
import pandas as pd
from hypothesis import strategies as st

seeds = st.integers(0, 10**6)


def series(values, step_hours=1):
    return pd.Series(values, pd.date_range("2024-01-01", periods=len(values), freq=f"{60 * step_hours:g}min", tz="UTC"))


def synthetic(seed, days=12, step_hours=1):
    random, size = np.random.default_rng(seed), round(days * 24 / step_hours)
    daily = 25 * np.sin(2 * np.pi * np.arange(size) * step_hours / 24)
    price = (25 + daily + 12 * random.standard_t(3, size)).round()
    return series(price, step_hours), series(random.uniform(-0.5, 1.2, size).clip(0, 1), step_hours)
