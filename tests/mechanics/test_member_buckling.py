import jax
import numpy as np
import pytest
import scipy.linalg

import jaxsteel as js

IPE300 = js.ISection(h=300, b=150, tw=7.1, tf=10.7, r=15)
STEEL = js.Material(fy=235)
E, G = 210e3, 210e3 / 2.6
critical_loads = jax.jit(js.critical_loads)


def finite_element_moment(length, psi, transverse=None, share=0.0, height=0.0, count=24):
    """Mcr of IPE 300 from cubic beam elements in both lateral displacement and twist."""
    p, size = IPE300.properties, length / count
    end = 1 - abs(share)

    def moment(x):
        bulge = 1 - abs(2 * x - 1) if transverse == "point" else 4 * x * (1 - x)
        return end * (1 + (psi - 1) * x) + share * bulge

    nodes, weights = np.polynomial.legendre.leggauss(5)
    s, weights = (nodes + 1) / 2, weights * size / 2
    cubics = np.array([[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1]], float).T
    poly = np.polynomial.polynomial
    shape, slope, curve = (poly.polyval(s, poly.polyder(cubics, k)) / size**k for k in range(3))
    half = 2 * count + 2
    stiffness, geometric = np.zeros((2, 2 * half, 2 * half))
    for element in range(count):
        v = slice(2 * element, 2 * element + 4)
        twist = slice(half + v.start, half + v.stop)
        bending = curve * weights @ curve.T
        stiffness[v, v] += E * float(p.Iz) * bending
        stiffness[twist, twist] += E * float(p.Iw) * bending
        stiffness[twist, twist] += G * float(p.It) * slope * weights @ slope.T
        coupling = curve * weights * moment((element + s) / count) @ shape.T
        geometric[v, twist] += coupling
        geometric[twist, v] += coupling.T
        if transverse == "uniform":
            load = 8 * abs(share) / length**2
            geometric[twist, twist] += load * height * shape * weights @ shape.T
    if transverse == "point":
        geometric[half + count, half + count] += 4 * abs(share) / length * height
    free = np.setdiff1d(np.arange(2 * half), [0, half - 2, half, 2 * half - 2])
    pair = (matrix[np.ix_(free, free)] for matrix in (geometric, stiffness))
    largest = np.abs(moment(np.linspace(0, 1, 2001))).max()
    return largest / scipy.linalg.eigh(*pair, eigvals_only=True)[-1]


@pytest.mark.parametrize("transverse", [None, "uniform", "point"])
def test_critical_moment_matches_a_finite_element_eigenvalue(transverse):
    rng = np.random.default_rng(1)
    length = np.exp(rng.uniform(np.log(600), np.log(60_000), 40))
    psi = np.r_[-1, -0.9, -0.75, 0, 1, rng.uniform(-1, 1, 35)]
    share = rng.uniform(-1, 1, 40) * (transverse is not None)
    height = rng.uniform(-200, 200, 40) * (transverse is not None)
    member = js.Member(
        IPE300, length, psi, transverse_y=transverse, span_share_y=share, load_height=height
    )
    cases = zip(length, psi, share, height, strict=True)
    expected = [finite_element_moment(a, b, transverse, c, d) for a, b, c, d in cases]
    np.testing.assert_allclose(critical_loads(member, STEEL).Mcr, expected, rtol=1e-3)


def test_a_load_height_needs_its_load():
    with pytest.raises(js.InputError, match="load_height = 150, but it must come with transverse"):
        js.Member(IPE300, 6000, load_height=150)


def test_end_moments_beside_a_transverse_load_need_their_share():
    with pytest.raises(js.InputError, match="psi_z = 0, but it must come with span_share_z"):
        js.Member(IPE300, 6000, psi_z=0, transverse_z="point")


def test_closed_forms_with_a_length_for_each_mode():
    p = IPE300.properties
    lengths = {"buckling_length_y": 9000, "buckling_length_z": 3000, "buckling_length_lt": 4000}
    loads = critical_loads(js.Member(IPE300, 6000, **lengths), STEEL)
    twist = G * p.It + np.pi**2 * E * p.Iw / 4000**2
    assert loads.Ncr_y == pytest.approx(np.pi**2 * E * p.Iy / 9000**2)
    assert loads.Ncr_z == pytest.approx(np.pi**2 * E * p.Iz / 3000**2)
    assert loads.Ncr_T == pytest.approx(twist * p.A / (p.Iy + p.Iz))
    assert loads.Mcr == pytest.approx(np.pi / 4000 * np.sqrt(E * p.Iz * twist))


def test_restraints_in_unknown_places_leave_the_worst_piece_of_the_diagram():
    options = {"transverse_y": "point", "span_share_y": [0, 1], "buckling_length_lt": 4000}
    found = critical_loads(js.Member(IPE300, 10_000, psi_y=-1, **options), STEEL).Mcr
    expected = [finite_element_moment(4000, psi) for psi in (0.2, 1)]
    np.testing.assert_allclose(found, expected, rtol=1e-3)


@pytest.mark.parametrize("transverse", ["uniform", "point"])
def test_equal_segments_each_take_their_own_diagram(transverse):
    rng = np.random.default_rng(2)
    count, psi, share = rng.integers(2, 7, 16), rng.uniform(-1, 1, 16), rng.uniform(-1, 1, 16)
    options = {"transverse_y": transverse, "span_share_y": share, "load_height": 150}
    member = js.Member(IPE300, 3000 * count, psi, buckling_length_lt=3000, **options)

    def worst(count, psi, share):
        x = np.linspace(0, 1, 200 * count + 1)
        bulge = 1 - abs(2 * x - 1) if transverse == "point" else 4 * x * (1 - x)
        M = (1 - abs(share)) * (1 + (psi - 1) * x) + share * bulge
        for i in range(count):
            piece = M[200 * i : 200 * i + 201]
            small, large = sorted(piece[[0, -1]], key=abs)
            span = (piece[100] - (small + large) / 2) / large
            own = (small / large, transverse, span / (1 + abs(span)), 150, 8)
            yield finite_element_moment(3000, *own) * abs(M).max() / abs(piece).max()

    expected = [min(worst(*case)) for case in zip(count, psi, share, strict=True)]
    np.testing.assert_allclose(critical_loads(member, STEEL).Mcr, expected, rtol=3e-3)


def test_a_given_factor_or_moment_replaces_the_computed_one():
    uniform = finite_element_moment(6000, 1)
    assert critical_loads(js.Member(IPE300, 6000, 0, C1=1.5), STEEL).Mcr == pytest.approx(
        1.5 * uniform, rel=1e-4
    )
    assert critical_loads(js.Member(IPE300, 6000, C1=1.5, Mcr=7e7), STEEL).Mcr == 7e7
    # The three-factor formula, with C1 = 1.127 and C2 = 0.454 for a uniform load (NCCI SN003).
    member = js.Member(IPE300, 6000, transverse_y="uniform", load_height=[0, 150], C1=1.127)
    lever = np.pi**2 * E * IPE300.properties.Iz / 6000**2 * 0.454 * np.array([0, 150])
    expected = 1.127 * (np.hypot(uniform, lever) - lever)
    np.testing.assert_allclose(critical_loads(member, STEEL).Mcr, expected, rtol=3e-3)
    with pytest.raises(js.InputError, match="C1 = 0, but it must be positive"):
        js.Member(IPE300, 6000, C1=0)
    with pytest.raises(js.InputError, match="torsion_restrained member has no Mcr"):
        js.Member(IPE300, 6000, Mcr=7e7, torsion_restrained=True)


def test_a_cantilever_is_half_of_a_member_under_uniform_moment():
    options = {"transverse_y": "point", "load_height": [0, -150, 150], "cantilever": True}
    found = critical_loads(js.Member(IPE300, 3000, 0, **options), STEEL)
    assert found.Ncr_z[0] == pytest.approx(np.pi**2 * E * IPE300.properties.Iz / 6000**2)
    np.testing.assert_allclose(found.Mcr[:2], finite_element_moment(6000, 1), rtol=1e-4)
    assert found.Mcr[2] < 0.8 * found.Mcr[0]


def test_modes_that_cannot_occur_have_infinite_loads():
    restrained = critical_loads(js.Member(IPE300, 5000, torsion_restrained=True), STEEL)
    assert restrained.Mcr == restrained.Ncr_T == np.inf
    tubes = critical_loads(js.Member(js.RHS([200, 100, 50], 100, 5), 5000), STEEL)
    assert np.isinf(tubes.Mcr).tolist() == [False, True, True]
    assert critical_loads(js.Member(js.CHS(100, 5), 5000), STEEL).Mcr == np.inf


def test_a_section_is_refused():
    with pytest.raises(js.InputError, match="needs a Member and a Material, not ISection"):
        js.critical_loads(IPE300, STEEL)
