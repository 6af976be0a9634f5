import pytest
from support import refusal

import windstore
from windstore import scenario_tools

MANY = ",".join(map(str, range(1001)))


@pytest.mark.parametrize(
    ("command", "limit"),
    [
        ("solve sizing sizing_classroom --set cost_segments=100000000", "1,000"),
        ("solve sizing isone --set cost_segments=1000", "10,000,000"),
        ("solve prescient prescient_classroom --set periods=1e12 --set price=1 --set wind=0", "20,000,000"),
        ("solve sizing isone --set periods=1000000 --set demand=1", "20,000,000"),
        ("size sizing_classroom --bootstrap 100000000", "10,000"),
        ("size sizing_classroom --jobs 100000", "256"),
        ("offer offering_classroom --scenarios 100000000", "1,000,000"),
        ("value --example --refit-days 0.001", "5,000"),
        (f"value --example --capacity {MANY}", "1,000"),
        (f"bid reserve_bidding_classroom --capacity {MANY}", "1,000"),
        (f"balance balancing_classroom --sweep limit={MANY}", "1,000"),
    ],
    ids=lambda text: text[:60],
)
def test_a_size_past_its_limit_is_refused(command, limit):
    assert limit in refusal(*command.split())


def test_limits_hold_in_python_too():
    with pytest.raises(windstore.InputError, match="limit is 1,000"):
        windstore.value(example=True, capacity=range(10**12))
    with pytest.raises(windstore.InputError, match="limit is 1,000"):
        windstore.load_instance(
            "offering", "offering_classroom", periods=5000, day_ahead_price=1, balancing_price=1, wind=1
        )
    with pytest.raises(ValueError, match="count is 1,000,000,000"):
        scenario_tools.price_scenarios([1, 2], 0.1, 10**9)
