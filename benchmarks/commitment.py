"""`windstore prices` beside the textbook formulation, at 10 and 50 scenarios, and its cost beside PyPSA's.

python benchmarks/commitment.py
"""

import json
import tempfile
from pathlib import Path

from measure import BIN, Run, describe_machine, measure, measure_peer, require_agreement

from build_rts24 import rts24_data  # isort: skip  (measure puts scripts/ on the path)

import windstore


def prices(data: dict, folder: str) -> tuple[Run, dict]:
    windstore.write_dat("unit_commitment", data, Path(folder, "system.dat"))
    run = measure(BIN / "windstore", "prices", "system.dat", "--json", folder=folder)
    return run, json.loads(run.output)


def main() -> None:
    describe_machine("pypsa")
    ten = windstore.read_data("unit_commitment", "rts24")
    with tempfile.TemporaryDirectory() as folder:
        ours, answer = prices(ten, folder)
        print(f"10 scenarios  {ours}  gap {answer['gap']:.3%}")
        fifty, large = prices(rts24_data(50), folder)
        print(f"50 scenarios  {fifty}  gap {large['gap']:.3%}, {fifty.seconds / ours.seconds:.1f} times as long")
    textbook = measure_peer("textbook_commitment", ten)
    print(f"textbook, 10  {textbook}  we are {textbook.seconds / ours.seconds:.1f} times faster")
    require_agreement(answer["objective"], textbook.last_number, 1e-3)

    for share in (1, 0.6):
        limits = {line: share * limit for line, limit in ten["line_limit"].items()}
        wind = {index: power for index, power in ten["wind"].items() if index[0] == "s1"}
        one = ten | {"SCENARIOS": ["s1"], "probability": {"s1": 1}, "wind": wind, "line_limit": limits}
        result = windstore.prices(one, gap=1e-7)
        print(f"One scenario beside PyPSA, lines at {share:.0%} of their limits, {len(result.congestion)} congested:")
        require_agreement(result.objective, measure_peer("pypsa_commitment", one).last_number, 1e-6)


if __name__ == "__main__":
    main()
