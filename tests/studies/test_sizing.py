import jax.numpy as jnp
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.core.flags import flag_where
from jaxsteel.core.method import Method
from jaxsteel.studies.sizing import search

STEEL = js.Material(355)
TUBE, WALL = js.CHS(200, 10), {"t": (1, 60)}


def squash(section, material, load):
    return section.properties.A * material.fy / load.N


class Erratic(Method):
    """A rule with no order in it, which has no result for some rows and flags others."""

    def check_covers(self, section, material):
        pass

    def evaluate(self, section, material, load, given):
        A = section.properties.A
        R = A * material.fy / load.N * (1 + 0.5 * jnp.sin(A + load.My))
        R = jnp.where(jnp.cos(A + load.My) > 0.995, jnp.nan, R)
        return js.Explanation(R, flag_where(jnp.sin(2 * A + load.My) > 0.98, js.Flag.PROVISIONAL))


def stacked(names):
    sections = [js.section(name) for name in names]
    keys = ("h", "b", "tw", "tf", "r")
    return js.ISection(*(np.array([getattr(s, k) for s in sections])[:, None, None] for k in keys))


def test_a_beam_gets_the_first_ipe_with_enough_plastic_modulus():
    """The tables give Wpl,y = 484.0 cm³ for IPE 270, and 628.4 cm³ and 53.81 cm² for IPE 300."""
    result = js.lightest(js.EC3(), "IPE", "S355", js.Load(My=[100e6, -180e6, 0]))
    assert (result.name, result.governing, result.feasible) == ("IPE 300", 1, True)
    assert (result.R, result.area) == pytest.approx((628.4e3 * 355 / 180e6, 5381), rel=1e-3)
    assert (result.section.h, result.material.fy, result.flags) == (300, 355, js.Flag(0))


@pytest.mark.parametrize("refuse", [False, js.Flag.PROVISIONAL, True])
def test_the_search_equals_trying_every_pair(refuse, monkeypatch):
    monkeypatch.setattr(search, "_PAIRS_AT_ONCE", 1000)
    rng = np.random.default_rng(0)
    N = 10 ** rng.uniform(5, 7.3, (60, 1)) * rng.uniform(0.7, 1, (60, 7))
    load, names = js.Load(N, rng.uniform(0, 9, N.shape)), js.catalogue("IPE") + js.catalogue("HEB")
    with pytest.warns(RuntimeWarning, match="no section carries every load of .* 60 members"):
        result = js.lightest(Erratic(), ["IPE", "HEB"], STEEL, load, refuse=refuse)

    sections = stacked(names)
    details = Erratic().explain(sections, STEEL, load)
    counts = ~np.isnan(details.R) & ~(details.has(js.Flag.PROVISIONAL) & bool(refuse))
    least = np.where(counts, details.R, 0).min(axis=2)
    area = np.where(
        least >= 1, np.ravel(js.Elastic()(sections, STEEL, js.Load(1.0)))[:, None], 1e99
    )
    feasible = (least >= 1).any(axis=0)
    expected = np.where(feasible, area.argmin(axis=0), least.argmax(axis=0))
    assert 5 < feasible.sum() < 58
    assert result.name == tuple(names[at] for at in expected)
    np.testing.assert_array_equal(result.feasible, feasible)
    R, flags = (np.asarray(x)[expected, np.arange(60)] for x in (details.R, details.flags))
    np.testing.assert_allclose(result.R, R.min(axis=1))
    np.testing.assert_array_equal(result.governing, R.argmin(axis=1))
    np.testing.assert_array_equal(result.flags, np.bitwise_or.reduce(flags, axis=1))


def test_a_grade_takes_each_candidates_own_band():
    """At 355 MPa the 41 mm wall would carry the load, and 90 mm is beyond the grade."""
    tubes = {f"t = {t}": js.CHS(300, t) for t in (90, 45, 41, 40)}
    load = js.Load(np.pi * 259 * 41 * 354)
    assert js.lightest(squash, tubes, STEEL, load).name == "t = 41"
    result = js.lightest(squash, tubes, "S355", load)
    assert (result.name, result.material.fy, result.material.fu) == ("t = 45", 335, 470)
    with pytest.warns(RuntimeWarning, match="the closest, t = 45"):
        assert not js.lightest(squash, tubes, "S355", load.scaled(1.2)).feasible


def test_no_result_never_carries_a_load():
    with pytest.warns(RuntimeWarning, match="R = nan"):
        result = js.lightest(lambda s, m, load: jnp.nan * s.t, {"a": TUBE}, STEEL, js.Load(1.0))
    assert not result.feasible


def test_shapes_mix_and_limits_rule_sections_out():
    names, load = ["SHS 100x4", "IPE 140", "IPE 200", "HEB 100"], js.Load([[5e5], [5.6e5], [7e5]])
    assert js.lightest(squash, names, STEEL, load).name == ("SHS 100x4", "IPE 140", "HEB 100")
    shallow = js.lightest(squash, names, STEEL, load, limits=lambda s: s.h / 100)
    assert shallow.name == ("SHS 100x4", "HEB 100", "HEB 100")


def test_each_member_has_its_own_length():
    """Iz of IPE 160 to 240 is 68.3, 100.9, 142.4, 204.9 and 283.6 cm⁴. 100 and 226 are needed."""

    def euler(member, material, load):
        return np.pi**2 * material.E * member.section.properties.Iz / member.length**2 / load.N

    load = js.Load(np.tile([1e5, 1.3e5], (2, 1)))
    result = js.lightest(euler, "IPE", STEEL, load, length=[[4000], [6000]])
    assert result.name == ("IPE 180", "IPE 240")
    with pytest.raises(js.InputError, match=r"length has shape \(2,\)"):
        js.lightest(euler, "IPE", STEEL, load, length=[4000, 6000])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"candidates": "IPX"}, "unknown family"),
        ({"candidates": []}, "no section to choose from"),
        ({"candidates": [TUBE]}, "must be names"),
        ({"material": "S356"}, "unknown grade"),
        ({"material": 355}, "must be a Material"),
        ({"load": 5.0}, "must be a Load"),
        ({"load": js.Load([])}, "no loads"),
        ({"load": js.Load(np.ones((2, 2, 2)))}, "members, cases"),
        ({"method": js.EC3}, "is a class; pass a method, as in EC3"),
        ({"psi_y": 0}, "with a length"),
        ({"refuse": "PROVISIONAL"}, "refuse must be"),
        ({"limits": lambda s: s.h / 10}, "within the limits"),
        ({"limits": lambda s: s.h <= 300}, "must return a ratio"),
        ({"method": js.CSM(), "length": 3000}, "does not cover"),
    ],
)
def test_lightest_names_bad_input(change, message):
    arguments = {"method": squash, "candidates": "IPE", "material": STEEL, "load": js.Load(1.0)}
    with pytest.raises(js.InputError, match=message):
        js.lightest(**arguments | change)


@pytest.mark.slow
def test_the_optimum_is_within_half_a_percent_of_a_grid():
    """The optimum of EC3 lies on the jump from Class 2 to Class 3, at d/t = 70·235/fy."""
    rng = np.random.default_rng(1)
    load = js.Load(rng.uniform(0, 9e5, 12), rng.uniform(0, 9e7, 12))
    result = js.optimise(js.EC3(), TUBE, STEEL, load, {"d": (100, 300), "t": (3, 16)})

    d, t = (x.reshape(-1, 1) for x in np.meshgrid(np.arange(200, 301), np.arange(3, 9, 0.02)))
    d, t = np.vstack([d, result.section.d]), np.vstack([t, result.section.t])
    R = np.asarray(js.EC3()(js.CHS(d, t), STEEL, load))
    assert result.feasible and R[-1].min() >= 1
    assert (result.R, result.governing) == (pytest.approx(R[-1].min()), R[-1].argmin())
    least = (np.pi * (d - t) * t)[:-1][R[:-1].min(axis=1) >= 1].min()
    assert 0.995 * least < result.area < 1.0005 * least


def test_cases_that_govern_only_near_the_optimum_are_found():
    """Six cases need a wall, which the start lacks. The last needs a diameter, which it has."""

    def rule(section, material, load):
        return 1 / (load.N / section.t + load.My / section.d)

    load = js.Load([5, 4.9, 4.8, 4.7, 4.6, 4.5, 0], [0, 0, 0, 0, 0, 0, 150])
    result = js.optimise(rule, js.CHS(400, 1), STEEL, load, {"d": (50, 400), "t": (1, 9)})
    assert (result.section.d, result.section.t) == pytest.approx((150, 5), rel=1e-3)


def test_the_optimum_stays_in_the_stronger_band_and_within_limits():
    """A wall over 40 mm loses strength, so the least area is N/355 with t at most 40."""
    load, bounds = js.Load(355 * np.pi * 260 * 40), {"d": (200, 400), "t": (30, 200)}
    result = js.optimise(squash, TUBE, "S355", load, bounds, limits=lambda s: s.d / 305)
    assert result.area == pytest.approx(load.N / 355, rel=1e-3)
    assert result.section.t <= 40 and result.section.d <= 305 and result.material.fy == 355


def test_tied_sides_and_standard_radii():
    tube, bounds = (
        js.RHS(200, 100, 4, process="cold-formed"),
        {"h": (50, 90), "b": "h", "t": (2, 20)},
    )
    result = js.optimise(squash, tube, STEEL, js.Load(355 * 2400), bounds)
    s = result.section
    assert result.area == pytest.approx(2400, rel=1e-3)
    assert s.h == s.b and s.r_out == js.RHS(s.h, s.b, s.t, process="cold-formed").r_out


def test_where_nothing_is_feasible_the_closest_is_given():
    with pytest.warns(RuntimeWarning, match="the closest, CHS 200x60"):
        result = js.optimise(squash, TUBE, STEEL, js.Load(2e7), WALL)
    assert not result.feasible
    assert result.R == pytest.approx(np.pi * 140 * 60 * 355 / 2e7, rel=1e-4)


def test_a_refused_flag_moves_the_optimum():
    class Studied(Erratic):
        def evaluate(self, section, material, load, given):
            flags = flag_where(section.t < 7, js.Flag.SHAPE_OUT_OF_RANGE)
            return js.Explanation(squash(section, material, load), flags)

    result = js.optimise(Studied(), TUBE, STEEL, js.Load(1e6), WALL, refuse=True)
    assert result.feasible and not result.flags and 7 <= result.section.t < 7.01


def test_a_target_beta_meets_the_closed_form():
    """With lognormal fy and load, β = ln(A·median fy/median N)/√(sum of the log variances)."""

    def scatter(section, material):
        return {"fy": js.Lognormal(1.2 * material.fy, 21.3), "Q": js.Lognormal(1, 0.3)}

    load = {"Q": js.Load([3e5, 5e5])}
    result = js.optimise(squash, TUBE, "S355", load, WALL, beta=3.8, variables=scatter)
    of_fy, of_load = np.log1p(np.array([0.05, 0.3]) ** 2)
    area = 5e5 / 426 * np.exp(3.8 * np.sqrt(of_fy + of_load) + (of_fy - of_load) / 2)
    assert result.area == pytest.approx(area, rel=1e-3)
    assert result.feasible and 3.8 <= result.beta < 3.805 and result.governing == 1
    assert result.R == pytest.approx(result.area * 355 / 5e5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bounds": {}}, "must be a dict"),
        ({"bounds": {"tf": (1, 2)}}, "not one of the dimensions"),
        ({"bounds": {"t": (5, 2)}}, "0 < lower < upper"),
        ({"bounds": {"t": "d"}}, "no bounds of its own"),
        ({"bounds": {"t": (85, 90)}, "material": "S355"}, "no strength"),
        ({"section": "IPE 300"}, "starts from one"),
        ({"load": js.Load(np.ones((2, 2)))}, "one member"),
        ({"beta": 3.8}, "needs variables"),
        ({"variables": {}}, "need a target"),
        ({"beta": 3.8, "variables": {"t": js.Normal(5, 1)}}, "both free"),
    ],
)
def test_optimise_names_bad_input(change, message):
    arguments = {"section": TUBE, "material": STEEL, "load": js.Load(1.0), "bounds": WALL}
    with pytest.raises(js.InputError, match=message):
        js.optimise(squash, **arguments | change)


def test_flags_cannot_be_refused_for_a_function_that_has_none():
    with pytest.raises(js.InputError, match="built-in method"):
        js.lightest(squash, "IPE", "S355", js.Load(N=5e5), refuse=True)
