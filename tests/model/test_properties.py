import jax
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve

import jaxsteel as js
from tests.mechanics import dense_fibres
from tests.samples import random_sections

properties = jax.jit(lambda section: section.properties)


@pytest.mark.parametrize("shape", ["I", "RHS", "CHS"])
def test_properties_match_dense_fibres(shape):
    sections = random_sections(shape, 8)
    p = properties(sections)
    for row in range(8):
        y, z, area = dense_fibres.fibres(jax.tree.map(lambda x, i=row: x[i], sections), 240)
        expected = [area.sum(), area @ z**2, area @ y**2, area @ abs(z), area @ abs(y)]
        found = [x[row] for x in (p.A, p.Iy, p.Iz, p.Wpl_y, p.Wpl_z)]
        np.testing.assert_allclose(found, expected, rtol=1e-4)


def test_ipe_300_has_the_mill_tables_warping_constant():
    p = properties(js.ISection(300, 150, 7.1, 10.7, 15))
    np.testing.assert_allclose(p.Iw, 125.9e9, rtol=4e-4)


def prandtl(h, b, tw, tf, r, step=0.25):
    """Return It = 2∫φ dA, where ∇²φ = −2, by finite volumes on a quarter of an I-section."""
    y, z = np.meshgrid(*(np.arange(step / 2, x / 2 + step, step) for x in (b, h)), indexing="ij")
    dy, dz = y - tw / 2, h / 2 - tf - z
    fillet = (dy < r) & (dz < r) & (np.hypot(r - dy, r - dz) > r)
    inside = (y < b / 2) & (z < h / 2) & ((dy < 0) | (dz < 0) | fillet)
    Dy, Dz = (sparse.diags([-1.0, 1.0], [0, 1], shape=(n - 1, n)) for n in y.shape)
    faces = [sparse.kron(Dy, sparse.eye(y.shape[1])), sparse.kron(sparse.eye(y.shape[0]), Dz)]
    D = sparse.vstack(faces).tocsc()[:, inside.ravel()]
    on_edge = abs(D) @ np.ones(inside.sum()) == 1  # φ = 0 is half a cell away
    stiffness = (D.T @ sparse.diags(1.0 + on_edge) @ D).tocsc()
    return 8 * step**4 * spsolve(stiffness, np.full(inside.sum(), 2.0)).sum()


@pytest.mark.parametrize(
    ("webs", "radii", "least", "most"),
    [((1, 4, 7, 10), (0, 5, 10, 15, 20), -0.015, 0.015), ((12, 20), (0, 10, 20), -0.09, 0)],
)
def test_the_torsion_constant_of_i_sections_solves_prandtls_equation(webs, radii, least, most):
    """A web thicker than the flange lies beyond the published fit, and errs on the safe side."""
    tw, r = (each.ravel() for each in np.meshgrid(webs, radii))
    exact = [prandtl(200, 120, web, 10, radius) for web, radius in zip(tw, r, strict=True)]
    error = properties(js.ISection(200, 120, tw, 10, r)).It / np.array(exact) - 1
    assert least < error.min() and error.max() < most


@pytest.mark.parametrize(
    ("process", "t", "radii"),
    [
        ("hot-rolled", 8, (12, 8)),
        ("cold-formed", 6, (12, 6)),
        ("cold-formed", 10, (25, 15)),
        ("cold-formed", 12, (36, 24)),
    ],
)
def test_default_radii_follow_the_product_standards(process, t, radii):
    tube = js.RHS(200, 100, t, process=process)
    assert (tube.r_out, tube.r_in) == radii


def test_the_area_has_its_closed_form_gradient():
    slopes = jax.jit(jax.grad(lambda s: s.properties.A))(js.ISection(300, 150, 7, 10, 15))
    expected = [7, 20, 280, 286, 30 * (4 - np.pi)]
    np.testing.assert_allclose(jax.tree.leaves(slopes), expected)
