import numpy as np
from hypothesis import given
from support import small_system
from support.sizing import few, seeds

import windstore
from windstore.methods.sizing.days import dispatch
from windstore.solvers.program import Settings
from windstore.studies.size.system import System


@few
@given(seeds)
def test_each_days_cut_lies_below_its_cost_everywhere(seed):
    days, random = (
        System.of(windstore.read_data("sizing", small_system(seed)), Settings()).days,
        np.random.default_rng(seed),
    )
    sizes = [np.zeros(3), np.array([0, 9.0, 0]), *(random.uniform([50, 0, 0], [400, 60, 50]) for _ in range(3))]
    results = [dispatch(days, size, "") for size in sizes]
    for here, known in zip(sizes, results, strict=True):
        for there, other in zip(sizes, results, strict=True):
            assert (known.cost + known.slope @ (there - here) <= other.cost + 1e-2).all()
