"""Members by EN 1993-1-1:2022."""

from types import SimpleNamespace

import jax
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.methods.ec3.moment_factor import MomentFactor
from tests.methods.codes import FEW, IPE300, S235, explain, load_along, properties
from tests.validation import scalar_ec3_2022 as scalar

NEW, GENERAL = js.EC3(edition=2022), js.EC3(lateral_torsional="general")
BENT = js.Load(My=1e8)


@pytest.mark.parametrize("process", ["hot-rolled", pytest.param("welded", marks=pytest.mark.slow)])
def test_a_scalar_reading_fails_at_the_same_load(process):
    rng, count = np.random.default_rng(0), 600
    h, tf = rng.uniform(300, 900, count), np.exp(rng.uniform(np.log(9), np.log(60), count))
    b = h / rng.choice([0.95, 1.15, 1.3, 2, 3], count)
    section = js.ISection(h, b, tf * rng.uniform(0.5, 0.8, count), tf, 0, process)
    steel = js.Material(rng.choice([235.0, 355, 460, 690], count))
    member = js.Member(section, b * np.geomspace(2, 50, count), *rng.uniform(-1, 1, (2, count)))
    rays = rng.random((count, 3)) * (rng.random((count, 3)) < 0.7) + [0, 0.01, 0]
    load = load_along(member, steel, rays)
    first = explain(NEW, member, steel, load)
    # The resistances in the class at failure, with Aeff whether or not there is a force.
    squashed = explain(NEW, member, steel, js.Load(N=1.0))
    p = properties(section)
    inputs = {name: getattr(p, name) for name in ("Iy", "Iz", "Wel_y", "Wel_z")}
    inputs |= {name: getattr(first, name) for name in ("Mcr", "Ncr_T", "section_class")}
    inputs |= {"A": np.where(first.section_class == 4, squashed.N_Rd / steel.fy, p.A)}
    inputs |= {"Wy": first.My_Rd / steel.fy, "Wz": first.Mz_Rd / steel.fy, "fy": steel.fy}
    inputs |= {"h": h, "b": b, "tf": tf, "L": member.length}
    inputs |= {"psi_y": member.psi_y, "psi_z": member.psi_z}
    forces = first.R[:, None] * np.c_[load.N, load.My, load.Mz]
    rows = [{name: float(x[k]) for name, x in inputs.items()} for k in range(count)]
    rows = [SimpleNamespace(**row, E=210e3, welded=process == "welded") for row in rows]
    used = np.array([scalar.utilisation(row, *f) for row, f in zip(rows, forces, strict=True)])

    steady = ~np.isclose(first.R, first.R_class_change)
    buckles = steady & (first.R_section * (1 - 1e-9) > first.R)
    assert np.bincount(first.section_class[buckles].astype(int))[1:].min() >= 10
    np.testing.assert_allclose(used[buckles], 1, rtol=1e-8)
    assert used[steady].max() < 1 + 1e-8


@pytest.mark.parametrize("kind", ["uniform", "point"])
def test_fm_has_the_tables_rows_and_no_step_between_them(kind):
    def factor(psi, share):
        member = js.Member(IPE300, 5000, psi, transverse_y=kind, span_share_y=share)
        return np.asarray(jax.jit(MomentFactor.__call__)(MomentFactor(), member))

    psi, share = np.linspace(-1, 1, 201)[:, None], np.linspace(-1, 1, 2001)
    fM = factor(psi, share)
    for row, ratio in ((100, 0), (200, 1)):
        table = [scalar.moment_factor(ratio, kind, -s / (1 + s)) for s in share[1:1000]]
        np.testing.assert_allclose(fM[row, 1:1000], table)
    np.testing.assert_allclose(fM[:, 1000], scalar.moment_factor(psi[:, 0], None, 0))
    np.testing.assert_allclose(fM[:, [0, -1]], scalar.moment_factor(1, kind, np.inf))
    assert fM.min() >= 1
    # At r = 2 the table's own row falls by 0.024 from one point to the next, and steps by 0.01.
    assert max(abs(np.diff(fM, axis=axis)).max() for axis in (0, 1)) < 0.035


def test_a_braced_beam_is_as_strong_as_its_worst_segment():
    braced = explain(NEW, js.Member(IPE300, 9000, -0.5, buckling_length_lt=3000), S235, BENT)
    alone = explain(NEW, js.Member(IPE300, 3000, 0.5), S235, BENT)
    np.testing.assert_allclose([braced.fM, braced.chi_LT], [1.1625, alone.chi_LT])


@pytest.mark.slow
def test_only_an_interpolated_fm_is_provisional():
    psi, share = [1, 1, 0, 0.5, 0.5, 1], [1, -0.6, -0.5, 0, -0.5, 0.5]
    member = js.Member(IPE300, 5000, psi, transverse_y="uniform", span_share_y=share)
    flags = explain(NEW, member, S235, BENT, FEW).flags
    np.testing.assert_array_equal(flags, np.array([0, 0, 0, 0, 1, 1]) * js.Flag.PROVISIONAL)


@pytest.mark.slow
def test_a_given_mcr_gains_no_more_than_the_restraints_behind_it():
    spans = explain(NEW, js.Member(IPE300, np.linspace(12000, 600, 20)), S235, BENT)
    given = explain(NEW, js.Member(IPE300, 12000, Mcr=spans.Mcr), S235, BENT).chi_LT
    general = explain(GENERAL, js.Member(IPE300, 12000, Mcr=spans.Mcr), S235, BENT).chi_LT
    np.testing.assert_allclose(given[0], spans.chi_LT[0])
    np.testing.assert_allclose(given[-3], general[-3])
    assert (np.diff(given) > 0).all()
    assert (given <= np.maximum(spans.chi_LT, general) + 1e-12).all()


def test_a_given_c1_caps_fm():
    member = js.Member(IPE300, 5000, 0, C1=[0.8, 1.1, 1.77])
    np.testing.assert_allclose(explain(NEW, member, S235, BENT).fM, [1, 1.1, 1.25])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "member"),
    [
        (NEW, js.Member(IPE300, 3000, cantilever=True)),
        (NEW, js.Member(js.RHS(300, 100, 12), 20000, 0)),
        (js.EC3(edition=2022, lateral_torsional="general"), js.Member(IPE300, 5000, 0)),
    ],
)
def test_other_members_keep_the_general_case(method, member):
    new, old = (explain(each, member, S235, BENT).chi_LT for each in (method, GENERAL))
    assert new == old < 1


def test_a_thick_plate_with_the_strength_of_2005_is_flagged():
    section = js.ISection(500, 400, 30, np.array([40, 50, 50, 50]), 15)
    steel = js.Material([355, 335, 325, 215], [490, 470, 470, 360])
    flags = explain(NEW, js.Member(section, 5000), steel, BENT).flags
    np.testing.assert_array_equal(flags, np.array([0, 1, 0, 0]) * js.Flag.BEYOND_STANDARD)
