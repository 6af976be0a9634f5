import numpy as np
import pandas as pd

PRODUCTS = pd.DataFrame(
    [("Up", 1, 1, 0.2, 0, 0), ("Down", 0, 2, 0.3, 0, 0), ("Both", 1, 0.25, 0.05, 1, 4)],
    columns=["name", "is_upward", "duration_hours", "deployed_share", "is_symmetric", "block_hours"],
)


def random_market(seed, first_day="2024-10-23", days=7, per_hour=1):
    """Synthetic hourly bids in Berlin, and real-time prices and wind that may be finer."""
    random, end = np.random.default_rng(seed), pd.Timestamp(first_day) + pd.Timedelta(days=days)
    fine = pd.date_range(first_day, end, freq=f"{60 // per_hour}min", tz="Europe/Berlin", inclusive="left")
    hours = fine[::per_hour]
    price = 25 + 30 * np.sin(hours.hour.to_numpy() / 24 * 2 * np.pi) + random.normal(0, 8, len(hours))
    realtime = price.repeat(per_hour) + 20 * random.standard_t(3, len(fine))
    reserves = random.exponential(random.uniform(2, 25, 3), (len(hours), 3))
    return {
        "prices": pd.Series(price, hours, name="price"),
        "realtime_prices": pd.Series(realtime, fine, name="price"),
        "reserves": pd.DataFrame(reserves, hours, ["up", "down", "both"]),
        "wind": pd.Series(random.uniform(-1, 3, len(fine)).clip(0), fine, name="wind"),
    }
