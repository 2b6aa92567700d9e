"""The twisting `GMNIA` against CalculiX models in solid elements."""

import itertools

import jax
import numpy as np
import pytest

import jaxsteel as js
from tests.gmnia_cases import in_rows
from validation.solid_members import CASES, MESH_CHECKS, inputs, stored


def batchable(case):
    """Give every member a span load, if only of zero, so that few programs are compiled."""
    member, material, load = inputs(case)
    share = float(bool(case.transverse))
    spans = {"transverse_y": case.transverse or "uniform", "span_share_y": share}
    spans |= {"transverse_z": "uniform", "span_share_z": share}
    return js.Member(**vars(member) | spans), material, load


def ratios():
    """Return GMNIA over CalculiX for each case."""

    def kind(case):
        return str(jax.tree.structure(batchable(case)))

    found, reference = {}, stored()
    for _, group in itertools.groupby(sorted(CASES, key=kind), kind):
        cases = list(group)
        rows = jax.tree.map(lambda *x: np.stack(x), *map(batchable, cases))
        R = in_rows(js.GMNIA(), *rows).R
        found |= {case: x / reference[case] for case, x in zip(cases, R, strict=True)}
    return found


@pytest.mark.slow
def test_peak_loads():
    np.testing.assert_allclose(list(ratios().values()), 1, rtol=0.03)


def test_the_table_is_whole_and_finer_meshes_differ_as_the_manual_says():
    table = stored()
    assert set(table) == {*CASES, *MESH_CHECKS}
    _, longer, thicker = (table[case] for case in MESH_CHECKS)
    np.testing.assert_allclose([longer, thicker], table[CASES[0]], rtol=0.015)
