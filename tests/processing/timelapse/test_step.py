import numpy as np
import pytest
from scipy import sparse

from processing.timelapse.step import Linear


@pytest.mark.parametrize("size", [0.01, 0.5, 10.0])
def test_statics_take_up_the_noise_that_a_shot_shares(size):
    """With n delays to a shot, the variance left in their sum is n / (1 + n size²)."""
    shots, count = 500, 12
    statics = sparse.csr_array(sparse.kron(sparse.eye_array(shots), np.ones((count, 1))))
    noise = Linear(np.zeros(shots * count), statics, statics, np.full(shots, size)).noise()
    assert np.var(statics.T @ noise) == pytest.approx(count / (1 + count * size**2), rel=0.1)
