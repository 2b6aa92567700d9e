import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.model.polygon_mesh import polygon_mesh

ANGLE = np.array([(0, 0), (100, 0), (100, 10), (10, 10), (10, 150), (0, 150)], float)
SQUARE = np.array([(0, 0), (10, 0), (10, 10), (0, 10)], float)
BOW_TIE = SQUARE[[0, 2, 1, 3]] * [(1, 1), (1, 2), (1, 1), (1, 1)]


def test_properties_of_an_angle_either_way_round_and_anywhere():
    p = js.Polygon([ANGLE, ANGLE[::-1], ANGLE + 1e6]).properties
    expected = {"A": 2400, "Iy": 5576250, "Iz": 2026250, "Iyz": -1968750}
    expected |= {"Wel_y": 5576250 / 101.25, "Wpl_y": 99000, "Wpl_z": 47400}
    for name, value in expected.items():
        np.testing.assert_allclose(getattr(p, name), value, rtol=1e-9)
    np.testing.assert_allclose(p.z_c, [48.75, 48.75, 1e6 + 48.75])
    assert np.isnan([p.It, p.Iw]).all()


def test_properties_differentiate():
    def moduli(depth):
        p = js.Polygon(SQUARE * jnp.array([3, depth / 10])).properties
        return jnp.array([p.Iy, p.Wel_y, p.Wpl_y])

    np.testing.assert_allclose(jax.jit(jax.jacfwd(moduli))(20.0), [3000, 200, 300])


def star(rng, count, radii):
    angles = (np.arange(count) + rng.random((50, count))) * 2 * np.pi / count
    points = np.stack([np.cos(angles), np.sin(angles)], -1) * rng.uniform(*radii, (50, count, 1))
    return np.concatenate([points[:25], points[25:].round()])


@pytest.mark.slow
def test_the_mesh_has_the_area_and_moments_of_random_polygons():
    rng = np.random.default_rng(0)
    outline, hole = star(rng, 12, (12, 60)), star(rng, 5, (5, 7))
    # A comb, whose hole touches its side and repeats a vertex.
    outline[0] = np.r_[np.c_[np.arange(-40, 60, 10), [-80, 10] * 5], [(50, 50), (-40, 50)]]
    hole[0] = [(-40, 20), (0, 20), (0, 30), (-40, 30), (-40, 20)]
    polygons = js.Polygon(outline, [hole])
    mesh, p = jax.jit(jax.vmap(lambda x: polygon_mesh(x, 0.5)))(polygons), polygons.properties
    y, z, area = (np.asarray(x) for x in (mesh.y, mesh.z, mesh.area))
    assert (area >= -1e-12).all()
    for weight, exact in ((1, p.A), (z * z, p.Iy), (y * y, p.Iz), (y * z, p.Iyz)):
        np.testing.assert_allclose((area * weight).sum(-1), exact, rtol=1e-9)


@pytest.mark.parametrize(
    ("outline", "holes", "message"),
    [
        (BOW_TIE, [], "outline crosses itself"),
        ([(0, 0), (5, 5), (20, 20), (20, -10), (5, 5), (0, 10)], [], "outline crosses itself"),
        (np.r_[SQUARE, SQUARE], [], "outline crosses itself"),
        ([SQUARE, BOW_TIE], [], "crosses itself at index 1"),
        (SQUARE * 5, [BOW_TIE + 5], r"holes\[0\] crosses itself"),
        (SQUARE, [SQUARE / 5 + 20], "outside the outline"),
        (SQUARE, [SQUARE / 2 + 7], "outside the outline"),
        (ANGLE, [[(5, 5), (90, 5), (5, 140)]], "outside the outline"),
        (SQUARE, [SQUARE / 3 + 1, SQUARE / 3 + 2], "holes overlap"),
        (SQUARE, [SQUARE / 2 + 1, SQUARE / 10 + 2], "holes overlap"),
        (SQUARE, [SQUARE], "area = 0"),
        ([(0, 0), (1, 1), (2, 2)], [], "area = 0"),
        ([(0, 0), (1, 1), (np.nan, 2)], [], "outline = nan"),
        ([(0, 0), (1, 1)], [], "three or more"),
        (SQUARE * 5, SQUARE + 5, "list of outlines"),
        (np.zeros((1001, 2)), [], "limit of 1000"),
    ],
)
def test_impossible_shapes_are_refused(outline, holes, message):
    with pytest.raises(js.InputError, match=message):
        js.Polygon(outline, holes)


def test_a_crossing_under_a_trace_spoils_only_its_row():
    def explain(outline):
        return js.Elastic().explain(js.Polygon(outline), js.Material(100), js.Load(N=1e4))

    details = jax.jit(explain)(np.array([SQUARE, BOW_TIE]))
    np.testing.assert_allclose(details.R, [1, np.nan])
    assert list(details.flags) == [0, js.Flag.INVALID_INPUT]
