from support import ROOT, run_program

import windstore


def test_the_script_rebuilds_the_danish_instances(tmp_path):
    assert run_program("python", ROOT / "scripts" / "build_dk1.py", ".", folder=tmp_path).returncode == 0
    built = list(tmp_path.glob("*.dat"))
    assert built
    for path in built:
        assert path.read_text() == windstore.instance_path(path.stem).read_text()
