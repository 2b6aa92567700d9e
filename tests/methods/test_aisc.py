import warnings

import equinox as eqx
import jax
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.studies.coefficients import is_partial_factor
from tests.contract import check_method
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

ROOT = np.sqrt(210e3 / 235)


@pytest.mark.slow
def test_contract():
    check_method(js.AISC(design="ASD", analysis="direct"), js.Member(IPE300, 3000, 0.9, 0.8), S355)


def test_h1_and_the_resistance_factors_on_a_compact_section():
    rays = np.array([[0.2, 0.9, 0], [0.1, 0.5, 0.45], [0.6, 0, -0.45], [-0.6, 0.45, 0], [1, 0, 0]])
    load = load_along(IPE300, S235, rays)
    details = explain(js.AISC(), IPE300, S235, load)
    np.testing.assert_allclose([details.R, details.left_side], 1)
    assert details.section_class.tolist() == [3, 3, 3, 2, 3]
    R = explain(js.AISC(phi_c=0.8, phi_b=0.9, phi_t=0.6), IPE300, S235, load).R
    np.testing.assert_allclose(1 / R[2:], [0.6 / 0.8 + 0.4 / 0.9, 1 + 0.4 / 0.9, 1 / 0.8])


@pytest.mark.parametrize("shape", SHAPES)
def test_a_negligible_component_changes_nothing(shape):
    check_traces_change_nothing(js.AISC(), column_of(shape), trace=1e-6, tolerance=1e-3)


def test_a_built_up_flange_has_limits_of_its_own():
    """With h/tw = 64, kc is 0.5. The welds take nothing off h."""
    ratio, compact, slender = 18.0, 0.38 * ROOT, 0.95 * np.sqrt(0.5 / 0.7) * ROOT
    section = js.ISection(h=660, b=20 * ratio, tw=10, tf=10, r=5, process="welded")
    p, details = properties(section), explain(js.AISC(), section, S235, js.Load(N=1.0))
    share = (ratio - compact) / (slender - compact)
    assert details.Mn_y == pytest.approx(235 * (p.Wpl_y - share * (p.Wpl_y - 0.7 * p.Wel_y)))
    flange, web = 1.49 * 0.64 * np.sqrt(0.5) * ROOT / ratio, 1.31 * 1.49 * ROOT / 64
    lost = 7200 * (1 - (1 - 0.22 * flange) * flange) + 6400 * (1 - (1 - 0.18 * web) * web)
    assert details.Pn == pytest.approx(235 * (p.A - lost))


def test_a_tube_with_slender_webs_and_the_range_flag():
    tubes = js.RHS(h=2020, b=[220, 1020], t=10, r_out=10)
    details = explain(js.AISC(), tubes, S235, js.Load(My=1.0))
    Rpg = 1 - 10 / (1200 + 300 * 10) * (200 - 5.7 * ROOT)
    assert details.R[0] == pytest.approx(Rpg * 235 * properties(tubes).Wel_y[0])
    assert details.flags.tolist() == [0, js.Flag.SLENDERNESS_OUT_OF_RANGE]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "phi", "alpha"),
    [
        ({}, 1, 1),
        ({"design": "ASD"}, 1 / 1.67, 1.6),
        ({"design": "ASD", "analysis": "direct"}, 1 / 1.67, 1.6),
        ({"design": "LRFD", "analysis": "direct", "moments": "second-order"}, 0.9, 1),
    ],
)
def test_h1_with_b1_holds_at_the_failure_of_a_member(options, phi, alpha):
    rng = np.random.default_rng(0)
    length, (psi_y, psi_z) = np.geomspace(500, 12_000, 64), rng.uniform(-1, 1, (2, 64))
    load = load_along(IPE300, S235, rng.normal(size=(64, 3)) * [3, 1, 1])
    method, member = js.AISC(**options), js.Member(IPE300, length, psi_y, psi_z)
    load = load.scaled(explain(method, member, S235, load).R)
    details, p = explain(method, member, S235, load), properties(IPE300)
    force, stiffness = alpha * np.maximum(load.N, 0), 210e3
    if options.get("analysis") == "direct":
        squash = force / explain(js.AISC(), IPE300, S235, js.Load(N=1.0)).R
        assert (squash > 0.6).any()
        stiffness *= 0.8 * np.where(squash > 0.5, 4 * squash * (1 - squash), 1)

    def amplified(M, psi, inertia):
        euler = force * length**2 / (np.pi**2 * stiffness * inertia)
        B1 = 1 if "moments" in options else np.maximum((0.6 + 0.4 * psi) / (1 - euler), 1)
        return abs(M) * B1

    axial = abs(load.N) / (phi * details.Pn)
    bending = amplified(load.My, psi_y, p.Iy) / (phi * details.Mn_y)
    bending += amplified(load.Mz, psi_z, p.Iz) / (phi * details.Mn_z)
    np.testing.assert_allclose(
        np.where(axial >= 0.2, axial + 8 / 9 * bending, axial / 2 + bending), 1
    )


def test_cb_for_a_transverse_load_with_its_height_and_braces():
    options = {"load_height": [0, 150, 0], "buckling_length_lt": [6000, 6000, 3500]}
    member = js.Member(IPE300, 6000, transverse_y="uniform", **options)
    details = js.AISC().explain(member, S235, js.Load(My=1.0))
    np.testing.assert_allclose(details.Cb[::2], [12.5 / 11, 1])
    # The critical moment by the three-factor formula, with C1 = 1.127 and C2 = 0.454.
    p, lever = properties(IPE300), 0.454 * 150
    euler = np.pi**2 * 210e3 * p.Iz / 6000**2
    Mcr = 1.127 * euler * (np.sqrt(p.Iw / p.Iz + 210e3 / 2.6 * p.It / euler + lever**2) - lever)
    assert details.Mn_y[1] == pytest.approx(Mcr, rel=0.01)


def test_torsional_buckling_governs_a_column_braced_only_against_sway():
    member = js.Member(IPE300, 8000, buckling_length_y=1000, buckling_length_z=1000)
    p, details = properties(IPE300), explain(js.AISC(), member, S235, js.Load(N=1.0))
    Fe = (np.pi**2 * 210e3 * p.Iw / 8000**2 + 210e3 / 2.6 * p.It) / (p.Iy + p.Iz)
    assert details.R == pytest.approx(0.658 ** (235 / Fe) * 235 * p.A)


def test_torsional_buckling_also_governs_a_wide_flange_with_equal_lengths():
    section = js.ISection(h=150, b=300, tw=8, tf=14)
    member = js.Member(section, 2000, buckling_length_y=1000)
    p, details = properties(section), explain(js.AISC(), member, S235, js.Load(N=1.0))
    Fe = (np.pi**2 * 210e3 * p.Iw / 2000**2 + 210e3 / 2.6 * p.It) / (p.Iy + p.Iz)
    assert Fe < np.pi**2 * 210e3 * p.Iz / p.A / 2000**2
    assert details.Fe == pytest.approx(Fe)


def test_a_trace_of_moment_changes_nothing_where_the_reduced_pe1_is_below_pc():
    method, load = js.AISC(design="ASD", analysis="direct"), js.Load(N=1.0, Mz=[0, 1e-6])
    Pe1 = 0.8 * np.pi**2 * 210e3 * properties(IPE300).Iz / 8000**2
    R = explain(method, js.Member(IPE300, 8000), S235, load).R
    np.testing.assert_allclose(R, Pe1 / 1.6, rtol=1e-5)


@pytest.mark.parametrize(("design", "alpha"), [("LRFD", 1), ("ASD", 1.6)])
def test_tension_raises_cb_by_h1_2(design, alpha):
    Pey = np.pi**2 * 210e3 * properties(IPE300).Iz / 12_000**2
    load = js.Load(N=np.array([Pey / 4, 0, -Pey, -100 * Pey]) / alpha, My=1e6)
    details = explain(js.AISC(design=design), js.Member(IPE300, 12_000), S235, load)
    np.testing.assert_allclose(details.Cb, np.sqrt([1, 1, 2, 101]))
    np.testing.assert_allclose(details.Mn_y[:3], details.Mn_y[1] * details.Cb[:3])
    assert details.Mn_y[3] == pytest.approx(235 * properties(IPE300).Wpl_y)


def test_a_web_of_over_ten_flange_areas_is_flagged():
    girders = js.ISection(h=1020, b=[101, 99], tw=10, tf=10, process="welded")
    details = explain(js.AISC(), girders, S235, js.Load(My=1.0))
    assert details.flags.tolist() == [0, js.Flag.SHAPE_OUT_OF_RANGE]


def test_the_editions_differ_in_f6_4_and_in_the_rounding_of_f7():
    def strengths(section):
        methods = (js.AISC(edition=year) for year in (2016, 2022))
        return [explain(method, section, S235, js.Load(Mz=1.0)).R for method in methods]

    slender = js.ISection(h=300, b=400, tw=10, tf=5)
    elastic = 210e3 / 40**2 * properties(slender).Wel_z
    assert strengths(slender) == pytest.approx([0.69 * elastic, 0.70 * elastic])

    tube = js.RHS(h=(1.33 * ROOT + 2) * 10, b=400, t=10, r_out=10)
    p, shares = properties(tube), np.array([3.57 * 1.33 - 4.0, 0.75])
    assert strengths(tube) == pytest.approx(235 * (p.Wpl_z - shares * (p.Wpl_z - p.Wel_z)))


def test_a_design_basis_sets_the_factors_that_are_not_given(tmp_path):
    method = js.AISC(phi_t=1, design="ASD", edition=2022, moments="second-order", analysis="direct")
    js.save(method, tmp_path / "asd.json")
    loaded = js.load(tmp_path / "asd.json")
    assert eqx.tree_equal(loaded, method)
    factors = {k: x for k, x in js.coefficients(loaded).items() if is_partial_factor(k)}
    assert factors == {"phi_c": 1 / 1.67, "phi_b": 1 / 1.67, "phi_t": 1}


@pytest.mark.parametrize("option", ["design", "edition", "moments", "analysis"])
def test_an_unknown_option_lists_the_choices(option):
    with pytest.raises(js.InputError, match=f"{option} = 'LSD', but it must be one of"):
        js.AISC(**{option: "LSD"})


def test_equal_segments_have_the_cb_of_the_manuals_table_3_1():
    """The segment with the largest moment governs. Equal spacing is assumed, and so flagged."""
    member = js.Member(
        IPE300, 24_000, transverse_y="uniform", buckling_length_lt=24_000 / np.arange(1, 6)
    )
    details = js.AISC().explain(member, S235, js.Load(My=1.0))
    np.testing.assert_allclose(details.Cb, [1.14, 1.30, 1.01, 1.06, 1.00], atol=0.006)
    assert details.flags.tolist() == [0] + 4 * [js.Flag.PROVISIONAL]


@pytest.mark.slow
@pytest.mark.parametrize("section", [IPE300, js.RHS(400, 60, 8)], ids=["I", "RHS"])
def test_a_given_mcr_acts_as_the_cb_of_the_diagram_and_then_as_another_span(section):
    def Mcr(length):
        p = properties(section)
        euler = np.pi**2 * 210e3 * p.Iz / length**2
        return euler * np.sqrt(p.Iw / p.Iz + 210e3 / 2.6 * p.It / euler)

    def strength(*arguments, **options):
        return explain(
            js.AISC(), js.Member(section, *arguments, **options), S355, js.Load(My=1.0)
        ).R

    length = np.geomspace(300, 30_000, 12)
    np.testing.assert_allclose(strength(length, -1, C1=1.25), strength(length, 0.5))
    np.testing.assert_allclose(strength(length, -1, Mcr=1.25 * Mcr(length)), strength(length, 0.5))
    np.testing.assert_allclose(strength(length, -1, Mcr=Mcr(4 * length)), strength(4 * length))
    # The Mcr of a beam with a brace at mid-span gives no more than that brace does.
    np.testing.assert_allclose(strength(2 * length, 1, Mcr=Mcr(length)), strength(length))
    braced = strength(2 * length, 0.5, Mcr=1.25 * Mcr(length))
    np.testing.assert_allclose(braced, strength(length, 0.5))


def test_a_load_on_top_of_a_cantilever_stays_below_its_elastic_moment():
    """Trahair's approximation for a tip load, as recalled. At this fy, Cb = 1 would exceed it."""
    p, length = properties(IPE300), np.geomspace(1000, 12_000, 12)
    lateral, torsion = 210e3 * p.Iz, 210e3 / 2.6 * p.It
    K = np.pi / length * np.sqrt(210e3 * p.Iw / torsion)
    e = -150 / length * np.sqrt(lateral / torsion)
    first, second = (1 + 1.2 * x / np.hypot(1, 1.2 * x) for x in (e, e - 0.1))
    Mcr = (11 * first + 4 * (K - 2) * second) * np.sqrt(lateral * torsion) / length
    member = js.Member(
        IPE300, length, transverse_y="point", load_height=[[0], [150]], cantilever=True
    )
    centred, raised = js.AISC()(member, js.Material(690), js.Load(My=1.0))
    assert (centred > Mcr).any()
    assert (raised < np.minimum(Mcr, centred)).all()


def cautions_of(method, member, load):
    """The warnings of a plain call, which is traced and not run."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        jax.eval_shape(lambda: method(member, S235, load))
    return [str(each.message) for each in caught]


def test_a_sway_length_that_may_be_a_cantilever_is_flagged_and_warned_of():
    K, psi = np.array([[2, 2.1, 1.2, 1.2, 1, 2], [0, 0.3, 0, -1, 0, 1]])
    member, load = js.Member(IPE300, 5000, psi, buckling_length_y=5000 * K), js.Load(My=1.0)
    flags = explain(js.AISC(), member, S235, load).flags
    assert flags.tolist() == 3 * [js.Flag.PROVISIONAL] + 3 * [0]
    (caution,) = cautions_of(js.AISC(), member, load)
    assert "cantilever" in caution
    assert not cautions_of(js.AISC(), member, js.Load(N=1.0))
    for settled in ({"cantilever": True}, {"C1": 1.67}, {"torsion_restrained": True}):
        member = js.Member(IPE300, 5000, 0, buckling_length_y=10_000, **settled)
        assert not cautions_of(js.AISC(), member, load)


def test_omega_is_refused_in_place_of_its_reciprocal():
    with pytest.raises(js.InputError, match=r"phi_b = 1\.67, but it must be 1/Ω"):
        js.AISC(design="ASD", phi_b=1.67)
    assert js.AISC(design="ASD", phi_t=1 / 2).phi_t == 0.5


@pytest.mark.slow
def test_equal_segments_are_flagged_in_a_tube_that_lies_on_its_side():
    options = {"transverse_z": "uniform", "buckling_length_lt": [20_000, 21_000]}
    member = js.Member(js.RHS(60, 400, 12), 40_000, **options)
    details = explain(js.AISC(), member, S355, js.Load(Mz=1.0), 2)
    assert details.flags.tolist() == [js.Flag.PROVISIONAL, 0]


def test_the_factor_of_asd_without_its_amplification_is_flagged_and_warned_of():
    member, load = js.Member(IPE300, 5000), js.Load(N=[1e5, -1e5], Mz=1e6)
    by_hand = js.AISC(phi_c=0.6, phi_b=0.6)
    assert explain(by_hand, member, S235, load).flags.tolist() == [js.Flag.BEYOND_STANDARD, 0]
    assert 'design="ASD"' in cautions_of(by_hand, member, load)[0]
    assert not cautions_of(js.AISC(design="ASD"), member, load)
