"""The whole processes of `pyomo solve` and `windstore size` on 150 days, beside the same problem in PyPSA with HiPO.

python benchmarks/sizing.py [--load HOURLY.csv --year 2012]
"""

import argparse
import json
import tempfile
from pathlib import Path

from measure import BIN, ROOT, describe_machine, measure, measure_peer, require_agreement
from real_load import real_load_data

import windstore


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
        ours = measure(BIN / "pyomo", "solve", ROOT / "models" / "sizing.py", instance, "--json", folder=folder)
        solution = json.loads(Path(folder, "results.json").read_text())["Solution"][1]
        study = measure(BIN / "windstore", "size", instance, "--json", folder=folder)
        peer = measure_peer("pypsa_sizing", windstore.read_data("sizing", instance))
    capacity = solution["Variable"]["energy_capacity"]["Value"]
    print(f"windstore  {ours}  {capacity:.2f} MWh")
    print(f"PyPSA      {peer}  {float(peer.output.split()[-2]):.2f} MWh")
    print(f"size       {study}")
    print(f"pyomo solve is {peer.seconds / ours.seconds:.1f} times faster, and size {peer.seconds / study.seconds:.1f}")
    require_agreement(json.loads(study.output)["objective"], peer.last_number, 1e-6)
    require_agreement(solution["Objective"]["total_cost"]["Value"], peer.last_number, 1e-6)


if __name__ == "__main__":
    main()
