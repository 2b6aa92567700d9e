import numpy as np
import pytest

import jaxsteel as js
from tests.methods.codes import (
    IPE300,
    S235,
    S355,
    SHAPES,
    check_traces_change_nothing,
    column_of,
    explain,
    load_along,
    properties,
)
from tests.samples import random_rays

N, MY, MZ = np.eye(3)


def plated(web, outstand):
    """An I-section with these c/t."""
    web, outstand = np.asarray(web, float), np.asarray(outstand, float)
    return js.ISection(h=10 * web + 40, b=40 * outstand + 10, tw=10, tf=20)


def on_and_past(limits):
    return np.array([[limit, limit + 0.01] for limit in limits]).ravel()


@pytest.mark.parametrize(
    ("edition", "compression", "bending", "tube_bending"),
    [(2005, (33, 38, 42), (72, 83, 124), 90), (2022, (28, 34, 38), (72, 83, 121), 140)],
)
def test_each_limit_of_table_5_2(edition, compression, bending, tube_bending):
    def classes(section, rays):
        load = load_along(section, S235, np.repeat(rays, 6, axis=0))
        found = explain(js.EC3(edition=edition), section, S235, load).section_class
        return found.reshape(-1, 6).tolist()

    steps, stocky = [1, 2, 2, 3, 3, 4], np.full(6, 5)
    webs = np.r_[on_and_past(compression), on_and_past(bending), stocky]
    outstands = np.r_[stocky, stocky, on_and_past((9, 10, 14))]
    assert classes(plated(webs, outstands), [N, MY, MY]) == [steps] * 3
    walls = np.tile(on_and_past(compression), 3)
    tubes = js.RHS(h=10 * walls + 30, b=100, t=10, r_out=20)
    assert classes(tubes, [N, MZ, -MZ]) == [steps] * 3
    ratios = np.r_[on_and_past((50, 70, 90)), np.tile(on_and_past((50, 70, tube_bending)), 2)]
    assert classes(js.CHS(10 * ratios, 10), [N, MY, MY + MZ]) == [steps] * 3


def test_cases_that_other_programs_get_wrong():
    assert explain(js.EC3(), js.RHS(200, 100, 5), S355, js.Load(Mz=10e6)).section_class == 4
    beam = explain(js.EC3(), IPE300, S355, js.Load(My=100e6, Mz=1.0))
    assert beam.section_class == 1
    assert beam.R == pytest.approx(properties(IPE300).Wpl_y * 355 / 100e6)
    minor = explain(js.EC3(), IPE300, S355, js.Load(N=1e3, Mz=10e6))
    assert minor.section_class == 1


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("method", [js.EC3(), js.EC3(edition=2022)], ids=["2005", "2022"])
def test_a_negligible_component_changes_nothing(method, shape):
    check_traces_change_nothing(method, column_of(shape), trace=1e-6, tolerance=1e-3)


def test_a_web_exactly_on_a_bending_limit_ignores_a_trace_of_compression():
    """The table's formulas for N + M stop just short of 83 and 124."""
    sections = plated([83, 124], 5)
    assert explain(js.EC3(), sections, S235, js.Load(N=1.0, My=1e8)).section_class.tolist() == [
        2,
        3,
    ]


@pytest.mark.parametrize("shape", ["ISection", "RHS"])
def test_r_is_the_first_level_that_fails_in_the_class_it_has_there(shape):
    webs = np.linspace(36, 110, 24)[:, None] * np.sqrt(235 / 355)
    sections = plated(webs, 5) if shape == "ISection" else js.RHS(10 * webs + 30, 200, 10)
    method = js.EC3()
    load = load_along(sections, S355, np.random.default_rng(0).normal(size=(60, 3)))
    details = explain(method, sections, S355, load)
    levels = np.r_[np.linspace(0.7, 1 - 1e-9, 4), 1 + 1e-9][:, None, None]
    at = explain(method, sections, S355, load.scaled(levels * details.R))
    passes = np.where(at.class_at_load <= 2, at.R_class_2, at.R_class_3) >= 1
    assert passes[:-1].all()
    # A tube that tension takes out of Class 2 before its plastic R keeps its elastic one.
    plastic = explain(method, sections, S355, load.scaled(details.R_class_2))
    early = (shape == "RHS") & (np.asarray(load.N) < 0) & (plastic.class_at_load == 3)
    assert not (passes[-1] & ~early).any()
    assert passes[-1].mean() < 0.02
    beyond = np.where(passes[-1], 3, at.class_at_load[-1])
    np.testing.assert_array_equal(beyond, details.section_class)
    assert (np.minimum(details.R / details.R_class_3, details.R_class_2 / details.R) > 1.01).any()


def test_a_web_that_leaves_class_2_between_first_yield_and_collapse_fails_there():
    section = plated(web=60, outstand=5)
    alpha = (456 / 60 + 1) / 13
    N_limit = (2 * alpha - 1) * 600 * 10 * 235
    details = explain(
        js.EC3(), section, S235, js.Load(N_limit, 0.82 * properties(section).Wpl_y * 235)
    )
    assert details.R_class_3 < 1 < details.R_class_2
    assert details.R == pytest.approx(1, rel=1e-4)
    assert details.section_class == 3


def test_plastic_and_elastic_interactions_hold_at_failure():
    section = plated(web=20, outstand=np.array([[5], [12]]))
    p, rays = properties(section), np.abs(random_rays(40)) + 0.1
    load = load_along(section, S235, rays[None])
    R = explain(js.EC3(gamma_M0=1.1), section, S235, load).R * 1.1
    n, my, mz = R[0] * rays.T
    a = float(200 * 10 / p.A[0, 0])
    reduced_y = np.minimum((1 - n) / (1 - a / 2), 1)
    reduced_z = np.where(n > a, 1 - ((n - a) / (1 - a)) ** 2, 1)
    left = (my / reduced_y) ** 2 + (mz / reduced_z) ** np.maximum(5 * n, 1)
    np.testing.assert_allclose(left, 1, rtol=1e-6)
    stress = load.N / p.A + load.My / p.Wel_y + load.Mz / p.Wel_z
    np.testing.assert_allclose(R[1] * stress[1], 235)


def test_wep_of_the_2022_edition():
    section = plated(web=20, outstand=12)
    p = properties(section)
    W_y, W_z = p.Wpl_y - (p.Wpl_y - p.Wel_y) / 2, p.Wpl_z - (p.Wpl_z - p.Wel_z) / 3
    half = p.A * 235 / 2
    load = js.Load(
        [0, 0, half, half], [W_y * 235, 0, W_y * 235 / 2, 0], [0, W_z * 235, 0, W_z * 176.25]
    )
    np.testing.assert_allclose(explain(js.EC3(edition=2022), section, S235, load).R, 1, rtol=1e-6)


def modulus_of(rectangles):
    """The least elastic modulus of (width, bottom, top) rectangles."""
    width, bottom, top = np.array(rectangles, float).T
    area, first, second = (np.sum(width * (top**k - bottom**k)) / k for k in (1, 2, 3))
    centroid = first / area
    return (second - area * centroid**2) / max(top.max() - centroid, centroid - bottom.min())


def web_parts(width, bottom, top, thickness, others):
    """EN 1993-1-5, Table 4.1, for a web beside these other rectangles, at ε = 1."""
    parts = np.array([*others, (width, bottom, top)])
    areas = parts[:, 0] * (parts[:, 2] - parts[:, 1])
    neutral = np.sum(areas * (parts[:, 1] + parts[:, 2]) / 2) / areas.sum()
    psi = (bottom - neutral) / (top - neutral)
    plate = (top - bottom) / thickness / (28.4 * np.sqrt(7.81 - 6.29 * psi + 9.78 * psi**2))
    kept = (plate - 0.055 * (3 + psi)) / plate**2 * (top - neutral)
    return [(width, top - 0.4 * kept, top), (width, bottom, neutral + 0.6 * kept)]


def test_effective_properties_of_a_girder_built_from_its_effective_parts():
    def outstand(k):
        plate = 20 / (28.4 * np.sqrt(k))
        return 400 * (plate - 0.188) / plate**2

    plate, psi = 160 / 56.8, 5 / 405
    area = 2 * 20 * (10 + 2 * outstand(0.43)) + 16_000 * (plate - 0.22) / plate**2
    flanges = [(810, -820, -800), (10 + 2 * outstand(0.43), 800, 820)]
    W_y = modulus_of(flanges + web_parts(10, -800, 800, 10, flanges))
    W_z = modulus_of([(1600, -5, 5), (40, -405, 5 + outstand(0.57 - 0.21 * psi + 0.07 * psi**2))])
    details = explain(js.EC3(), plated(web=160, outstand=20), S235, js.Load(1e6, 1e9, 1e8))
    assert details.section_class == 4
    found = np.array([details.N_Rd, details.My_Rd, details.Mz_Rd]) / 235
    np.testing.assert_allclose(found, [area, W_y, W_z])
    assert details.R == pytest.approx(235 / (1e6 / area + 1e9 / W_y + 1e8 / W_z))


def test_effective_modulus_of_a_box_about_either_axis():
    plate = 80 / 56.8
    flanges = [(820, -810, -800), (20 + 800 * (plate - 0.22) / plate**2, 800, 810)]
    expected = modulus_of(flanges + web_parts(20, -800, 800, 10, flanges)) * 235
    boxes = js.RHS(h=[1620, 820], b=[820, 1620], t=10, r_out=0)
    np.testing.assert_allclose(
        explain(js.EC3(), boxes, S235, js.Load(0, [1, 0], [0, 1])).R, expected
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_tension_uses_the_gross_area_and_nothing_exceeds_the_plastic_rules(shape):
    sections = column_of(shape)
    load = load_along(sections, S355, np.r_[[-N], random_rays(199)])
    details = explain(js.EC3(), sections, S355, load)
    np.testing.assert_allclose(details.R[:, 0], 1)
    assert (details.R <= details.R_class_2 * (1 + 1e-9)).all()


def test_flags():
    tubes = js.CHS(d=[500, 1200, 200], t=10)
    details = explain(js.EC3(), tubes, js.Material([235, 235, 960]), js.Load(N=1e6))
    assert details.flags.tolist() == [0, js.Flag.CLASS_4_CHS, js.Flag.MATERIAL_OUT_OF_RANGE]
    assert details.N_Rd[1] == pytest.approx(properties(tubes).A[1] * 235 * np.sqrt(90 / 120))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"annex": "C"}, "annex = 'C'"),
        ({"edition": 2014}, "edition = 2014"),
        ({"annex": "A", "Cm": "euler"}, "Cm = 'euler'"),
        ({"Cm": "exact"}, 'add annex="A"'),
        ({"annex": "A", "edition": 2022}, "only in edition=2005"),
        ({"gamma_M0": 0}, "gamma_M0 = 0"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(js.InputError, match=message):
        js.EC3(**options)


@pytest.mark.parametrize("method", [js.EC3(), js.AISC()], ids=["EC3", "AISC"])
def test_other_metals_and_shapes_name_a_method_that_covers_them(method):
    with pytest.raises(js.NotCoveredError, match='"duplex"; use CSM'):
        method(IPE300, js.Material(450, family="duplex"), js.Load(N=1))
    with pytest.raises(js.NotCoveredError, match="Polygon; use Elastic"):
        method(js.Polygon([(0, 0), (10, 0), (0, 10)]), S235, js.Load(N=1))
