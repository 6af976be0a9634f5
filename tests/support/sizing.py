from hypothesis import settings
from hypothesis import strategies as st

seeds = st.integers(0, 10**6)


few = settings(max_examples=8)
