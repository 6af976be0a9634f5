import pytest
from support import ROOT, run_program

import windstore


def test_the_script_rebuilds_rts24(tmp_path):
    assert run_program("python", ROOT / "scripts" / "build_rts24.py", ".", folder=tmp_path).returncode == 0
    data = windstore.read_data("unit_commitment", "rts24")
    assert windstore.read_data("unit_commitment", tmp_path / "rts24.dat") == data
    assert [len(data[name]) for name in ("BUSES", "LINES", "GENERATORS", "FARMS", "SCENARIOS")] == [24, 38, 26, 3, 10]
    assert sum(data["demand"][bus, 18] for bus in data["BUSES"]) == pytest.approx(2850)
