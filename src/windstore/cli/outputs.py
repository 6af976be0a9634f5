"""Refuse an `--out` folder before the work, and not after it."""

from pathlib import Path

from windstore.reports.manifest import require_room

# What each study writes whatever its options. A name that is missing here is still checked, but only after the work.
_ALWAYS_WRITTEN = {
    "value": "revenue.csv months.csv schedule.csv",
    "trade": "profit.csv months.csv days.csv schedule.csv",
    "trade --day": "bids.csv day.dat",
    "invest": "project.toml sizes.csv cash_flow.csv years.csv sensitivities.csv cycle_depths.csv assumptions.csv",
    "offer": "offers.csv comparison.csv profits.csv controller.json",
    "backtest": "comparison.csv days.csv",
    "inspect": "series.csv gaps.csv",
    "size": "size.csv days.csv peak_day.csv",
    "site": "sites.csv buses.csv congestion.csv relief.csv",
    "prices": "day_ahead.csv realtime.csv commitment.csv congestion.csv reserve_bidding.dat",
    "bid": "bids.csv",
    "balance": (
        "policy_table.csv computed.csv long_run.csv first_hours.csv first_slots.csv paper_policy.json exact_policy.json"
    ),
}
_PAPERS = {name: name for name in ("value", "prices", "bid", "offer", "backtest", "size", "balance")} | {
    "clusters": "size"
}


def reserved_files(command: str, for_one_day: bool, out: Path) -> list[Path]:
    """The files that a command is sure to write. It is refused if any of them is the user's."""
    if command == "papers":
        names, inner = ["studies.csv", "index.html"], _PAPERS
    else:
        study = "trade --day" if command == "trade" and for_one_day else command
        names, inner = [*_ALWAYS_WRITTEN.get(study, "").split(), "report.html"], {}
    require_room(out, names)
    within = (path for folder, study in inner.items() for path in reserved_files(study, False, out / folder))
    return [*(out / name for name in names), *within]
