import numpy as np
import pytest

from windstore.scenario_tools import MarkovChain


def test_a_chain_counted_by_hand():
    chain = MarkovChain.fit([1, 1, 1, 5, 1, 5, 5])
    assert chain.transition == pytest.approx(np.array([[0.5, 0.5], [0.5, 0.5]]))
    chain = MarkovChain.fit([1, 1, 1, 1, 5, 1])
    assert chain.stationary() == pytest.approx([0.8, 0.2])


def test_a_trend_does_not_absorb_the_chain():
    chain = MarkovChain.fit(np.arange(100), states=4)
    assert chain.stationary() == pytest.approx([0.25] * 4)
    assert chain.values == pytest.approx([12, 37, 62, 87])
