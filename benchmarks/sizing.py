"""The whole processes of `pyomo solve` and `windstore size` on 150 days, beside the same problem in PyPSA with HiPO.

python benchmarks/sizing.py [--load HOURLY.csv --year 2012]
"""

import argparse
import json
import tempfile
from pathlib import Path

from measure import BIN, ROOT, Run, describe_machine, measure, measure_peer, require_agreement
from real_load import real_load_data

import windstore

REPEATS = 3


def compared(runs: list[Run], peer: Run) -> str:
    """The slower of the two middle runs, and the ratios of all."""
    middle = runs[len(runs) // 2]
    ratio, least, most = (peer.seconds / run.seconds for run in (middle, runs[-1], runs[0]))
    return f"{middle}  {ratio:.1f} times faster ({least:.1f} to {most:.1f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--load", help="real hourly load, in place of the bundled synthetic demand")
    parser.add_argument("--year", type=int, default=2012)
    arguments = parser.parse_args()
    describe_machine("piqp", "pypsa")
    with tempfile.TemporaryDirectory() as folder:
        instance = ROOT / "instances" / "isone.dat"
        if arguments.load:
            instance = Path(folder, "real.dat")
            windstore.write_dat("sizing", real_load_data(arguments.load, arguments.year, 150), instance)
        commands = [
            (BIN / "pyomo", "solve", ROOT / "models" / "sizing.py", instance, "--json"),
            (BIN / "windstore", "size", instance, "--json"),
        ]
        # Ours are short, so they run on both sides of the peer, in case the machine's speed drifts.
        before = [[measure(*command, folder=folder) for _ in range(REPEATS)] for command in commands]
        peer = measure_peer("pypsa_sizing", windstore.read_data("sizing", instance))
        after = [[measure(*command, folder=folder) for _ in range(REPEATS)] for command in commands]
        solution = json.loads(Path(folder, "results.json").read_text())["Solution"][1]
    ours, study = (sorted(early + late, key=lambda run: run.seconds) for early, late in zip(before, after, strict=True))
    capacity = solution["Variable"]["energy_capacity"]["Value"]
    print(f"PyPSA        {peer}  {float(peer.output.split()[-2]):.2f} MWh")
    print(f"pyomo solve  {compared(ours, peer)}  {capacity:.2f} MWh, {len(solution['Variable']):,} variables written")
    print(f"size         {compared(study, peer)}")
    require_agreement(json.loads(study[0].output)["objective"], peer.last_number, 1e-6)
    require_agreement(solution["Objective"]["total_cost"]["Value"], peer.last_number, 1e-6)


if __name__ == "__main__":
    main()
