"""Sizing on real load: how well reductions keep the saving, and how the decomposition scales.

python benchmarks/sizing_studies.py ISONE_2011_2014_HOURLY.csv [reduction] [scale]
"""

import json
import sys
import tempfile
from pathlib import Path

from measure import BIN, describe_machine, measure, require_agreement
from real_load import real_load_data

import windstore

WAYS = {"value": ("value", 0), "paper": ("paper", 0), "paper-raw": ("paper-raw", 0), "net-load": ("net-load", 0)}
WAYS["paper, 5 peaks"] = ("paper", 5)


def reduction(path: str) -> None:
    for year in range(2011, 2015):
        data = real_load_data(path, year, 150)
        best = windstore.size(data, method="single")
        print(
            f"{year}: {best.energy_capacity:.0f} MWh saves {best.saving:.0f} a day, {best.saving / best.objective:.3%}"
        )
        for name, (by, peaks) in WAYS.items():
            found = windstore.size(data, clusters=30, reduce_by=by, keep_peaks=peaks)
            true_gap = 1 - best.objective / found.objective
            kept = found.saving / best.saving
            print(
                f"{name:16}{found.energy_capacity:5.0f} MWh keeps {kept:.1%}, gap {found.gap:.1e}, true {true_gap:.1e}"
            )
            if found.gap < true_gap - 1e-9:
                sys.exit("The reported gap does not cover the true one.")


def scale(path: str) -> None:
    describe_machine("piqp")
    runs, answers = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for days in (146, 1460):
            windstore.write_dat("sizing", real_load_data(path, 2011, days), Path(folder, f"{days}.dat"))
        for job in ("146.dat", "146.dat --method decomposition", "1460.dat", "1460.dat --jobs 2"):
            runs[job] = measure(BIN / "windstore", "size", *job.split(), "--json", folder=folder)
            answer = answers[job] = json.loads(runs[job].output)
            print(
                f"{job:32}{runs[job]}  {answer['energy_capacity']:.0f} MWh, gap {answer['gap']:.1e}, {answer['method']}"
            )
    single, decomposed, one_job, two_jobs = (run.seconds for run in runs.values())
    print(
        f"1,460 days take {one_job / decomposed:.1f} times as long as 146 decomposed, {one_job / single:.1f} as one QP"
    )
    print(f"Two jobs are {one_job / two_jobs:.2f} times as fast as one")
    objectives = [answer["objective"] for answer in answers.values()]
    require_agreement(*objectives[:2], 1e-5)
    require_agreement(*objectives[2:], 0)


if __name__ == "__main__":
    for part in sys.argv[2:] or ["reduction", "scale"]:
        globals()[part](sys.argv[1])
