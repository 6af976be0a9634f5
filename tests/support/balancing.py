from support import CASES

CLASSROOM, COARSE = "balancing_classroom", CASES / "balancing_1.dat"


def one_slot(d, level, surplus):
    """The specification's slot, written out: next level, cost, discarded and fast energy."""
    into, out_of = d["charge_efficiency"], d["discharge_efficiency"]
    stored = min(max(surplus, 0), d["step_hours"] * d["charge_limit"], (d["energy_capacity"] - level) / into)
    given = min(max(-surplus, 0), d["step_hours"] * d["discharge_limit"], out_of * level)
    discarded, fast = max(surplus, 0) - stored, max(-surplus, 0) - given
    cost = discarded + (1 - into) * stored + (1 / out_of - 1) * given + d["fast_weight"] * fast
    return level + into * stored - given / out_of, cost, discarded, fast
