"""Table 1 of Huo, Jiang, Zhu, Feng and Wu, and on its largest grid, policy iteration beside the LP in HiGHS.

python benchmarks/balancing.py
"""

import sys
import time

from measure import describe_machine, measure, require_agreement

import windstore
from windstore.data import load_parameters
from windstore.methods.balancing import policy_iteration
from windstore.models.balancing import LaplaceNoise, build_chain
from windstore.solvers import highs
from windstore.solvers.compiler import compile_instance
from windstore.solvers.program import Settings

LARGEST = {"energy_capacity": 0.5, "level_step": 0.001}


def iterate(**grid: float) -> tuple[int, float, float]:
    """Iterations, seconds with the building of the chain, and the cost."""
    start = time.perf_counter()
    parameters = load_parameters("balancing", "balancing_paper", **grid)
    solved = policy_iteration.solve(build_chain(parameters, LaplaceNoise(parameters.laplace_rate.value, errors=2)))
    return solved.iterations, time.perf_counter() - start, solved.gain


def main() -> None:
    describe_machine()
    steps = 0.001, 0.005, 0.01, 0.02
    print("capacity", *(f"{step:>13}" for step in steps))
    for capacity in (0.2, 0.25, 0.3, 0.4, 0.5):
        cells = (iterate(energy_capacity=capacity, level_step=step) for step in steps)
        print(f"{capacity:8}", *(f"{iterations:4} {seconds:6.3f} s" for iterations, seconds, _ in cells))

    process = measure(sys.executable, __file__, "largest")
    _, seconds, cost = iterate(**LARGEST)
    program = compile_instance(windstore.load_instance("balancing", "balancing_paper", **LARGEST)).program
    start = time.perf_counter()
    outcome = highs.solve(program, Settings())
    alone = time.perf_counter() - start
    print(f"501 levels: policy iteration {seconds:.2f} s (its whole process {process})")
    print(f"HiGHS's solve alone {alone:.1f} s, {outcome.status}: {alone / seconds:.0f} times as long")
    require_agreement(cost, outcome.objective, 1e-3)


if __name__ == "__main__":
    iterate(**LARGEST) if sys.argv[1:] else main()
