"""The radius of a product of matrices, on the kernel's plain Python functions."""

import numpy as np
import pytest

from exactgeo.kernels import products
from tests.kernels.worst_case import worst_array


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setattr(products, "kernel", lambda: products._multiply)


@pytest.mark.parametrize("size", [2, 4, 12])
def test_the_radius_covers_the_worst_roundings(size):
    # One term leads, so that every partial sum is as large as it can be.
    matrix, operands = np.full((size, size), 0.9), np.array([[[0.7, 0.3]] + [[1e-9, 1e-9]] * (size - 1)])
    worst = np.empty(operands.shape, object)
    products._multiply(worst_array(matrix, 2), (0, 0, 9), worst_array(operands, 2), worst, np.empty(1, object))
    assert products.multiply(matrix, operands)[1][0] >= sum(entry.error for entry in worst[0, 0])


def test_the_radius_covers_operands_that_underflowed():
    size, dimension, largest = 4, 3, 50
    (radius,) = products.multiply(np.full((size, size), float(largest)), np.zeros((1, size, dimension)))[1]
    assert radius >= (4 * largest + (4 + largest) + (1 + largest)) * size * dimension * 2.0**-1022


def test_what_could_overflow_is_declined():
    assert np.isnan(products.multiply(np.array([[3.0, -2], [0, 1]]), np.full((1, 2, 1), 2.0**1021))[1][0])
