"""The searches under pairs of items whose order is given."""

from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest
from samples import assorted, band, noisy

import robinson as rb
from robinson.matrix import check_matrix
from robinson.ordering import check_plan
from robinson.ordering._precedence import Precedence
from robinson.ordering.network import descended
from robinson.ordering.search import search_order


def random_pairs(n, count, rng):
    hidden = rng.permutation(n)
    return hidden[np.sort([rng.choice(n, 2, replace=False) for _ in range(count)])]


def keeps(order, pairs):
    place = np.argsort(order)
    return bool((place[..., pairs[:, 0]] < place[..., pairs[:, 1]]).all())


def least_allowed_gamma1(A, pairs):
    orders = np.array(list(permutations(range(len(A)))))
    place = np.argsort(orders)
    orders = orders[(place[:, pairs[:, 0]] < place[:, pairs[:, 1]]).all(axis=1)]
    total = np.zeros(len(orders))
    for i, k, j in combinations(orders.T, 3):
        total += np.maximum(A[i, j] - A[i, k], 0) + np.maximum(A[i, j] - A[k, j], 0)
    return total.min() / len(A) ** 3


def constrained(pairs, n, **options):
    return replace(check_plan(**options), precedence=Precedence.of(pairs, n))


def test_any_order_becomes_an_allowed_one_and_an_allowed_one_stays(rng):
    for n in (2, 3, 9, 40):
        for count in (1, n, 4 * n):
            pairs = random_pairs(n, count, rng)
            precedence = Precedence.of(pairs, n)
            order = precedence.allowed(rng.permutation(n))
            assert sorted(order) == list(range(n))
            assert keeps(order, pairs)
            assert precedence.allowed(order).tolist() == order.tolist()
            assert precedence.allowed(order[::-1]).tolist() == order.tolist()


def test_the_constrained_search_equals_brute_force(rng):
    for A in assorted(60, range(4, 9)):
        pairs = random_pairs(len(A), rng.integers(1, 9), rng)
        order = search_order(check_matrix(A, "similarity"), None, constrained(pairs, len(A)))
        assert keeps(order, pairs)
        found = rb.gamma1(A, order, kind="similarity")
        # The search rounds similarities to 24 bits.
        assert found == pytest.approx(least_allowed_gamma1(A, pairs), abs=2**-24)


def test_pairs_that_contradict_the_data_hold(rng):
    A, pairs = noisy(120, rng), random_pairs(120, 60, rng)
    plan = constrained(pairs, 120, effort=0.05)
    order = search_order(check_matrix(A), None, plan)
    assert keeps(order, pairs)
    repaired = plan.precedence.allowed(rb.seriate(A, effort=0.05).order)
    assert rb.gamma1(A, order) < rb.gamma1(A, repaired)


def test_the_sparse_descent_keeps_them(rng):
    (A, truth), pairs = band(300, rng, width=5), random_pairs(300, 40, rng)
    plan = constrained(pairs, 300)
    start = plan.precedence.allowed(np.argsort(truth))
    order = descended(check_matrix(A), start, plan)
    assert keeps(order, pairs)
    assert rb.gamma1(A, order) < rb.gamma1(A, start)
