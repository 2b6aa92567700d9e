"""What the tests of EC3 and AISC share."""

import itertools

import jax
import numpy as np

import jaxsteel as js
from tests.samples import random_sections

SHAPES = ["ISection", "RHS", "CHS"]
IPE300 = js.ISection(h=300, b=150, tw=7.1, tf=10.7, r=15)
S235, S355 = js.Material(235), js.Material(355)


ROWS = 8192
FEW = 16
"""The size for members under a transverse load, each of which is an eigenproblem."""


def explain(method, part, material, load, size=ROWS):
    """Return ``method.explain`` in NumPy, with every input laid out as the same number of rows.

    One shape lets all tests share their compilations. A member's calculation is so long that it is
    quicker still to run it operation by operation; the contract tests compile it.
    """
    shape = np.broadcast_shapes(part.shape, material.shape, load.shape)
    count = int(np.prod(shape))
    assert count <= size
    rows = jax.tree.map(
        lambda x: np.resize(np.broadcast_to(x, shape), size), (part, material, load)
    )
    with jax.disable_jit(isinstance(part, js.Member)):
        details = method.explain(*rows)
    return jax.tree.map(lambda x: np.asarray(x)[:count].reshape(shape)[()], details)


def properties(section):
    """The section's properties in NumPy."""
    shape, count = section.shape, int(np.prod(section.shape))
    rows = jax.tree.map(lambda x: np.resize(np.broadcast_to(x, shape), ROWS), section)
    return jax.tree.map(lambda x: np.asarray(x)[:count].reshape(shape)[()], rows.properties)


def load_along(part, material, rays):
    """The loads whose n, my and mz are the last axis of the rays."""
    p, (n, my, mz) = (
        properties(getattr(part, "section", part)),
        np.moveaxis(np.asarray(rays), -1, 0),
    )
    return js.Load(n * p.A * material.fy, my * p.Wpl_y * material.fy, mz * p.Wpl_z * material.fy)


def column_of(shape, count=24):
    """Random sections down the first axis, from very stocky to very slender."""
    return jax.tree.map(lambda x: np.broadcast_to(x, count)[:, None], random_sections(shape, count))


def check_traces_change_nothing(method, part, trace=1e-9, tolerance=1e-4):
    """Give each zero component of a load on an axis or a plane a trace of either sign."""
    axial, bending = (0, 0.05, 1, -0.05, -1), (0, 0.05, 1)
    pairs = [
        (ray, np.where(np.equal(ray, 0), trace * np.array(signs) * np.abs(ray).max(), ray))
        for ray in itertools.product(axial, bending, bending)
        if any(ray) and not all(ray)
        for signs in ([1, 1, -1], [-1, -1, 1], [0, 1, 0], [0, 0, 1], [1, 0, 0], [-1, 0, 0])
    ]
    rays = np.swapaxes(pairs, 0, 1)[:, None]
    details = explain(method, part, S355, load_along(part, S355, rays))
    assert len(np.unique(details.section_class)) >= 3
    np.testing.assert_array_equal(*details.section_class)
    np.testing.assert_allclose(*details.R, rtol=tolerance)
