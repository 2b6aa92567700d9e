"""`GMNIA` with the strain limits and the equivalent bows of EN 1993-1-14."""

import jax
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.cli.options.methods import choose_methods
from jaxsteel.mechanics.gmnia.stations import stations
from jaxsteel.mechanics.gmnia.strain_window import averaging, half_wavelength
from jaxsteel.methods.gmnia.code_rules import strain_limits
from tests.contract import check_method, load_along
from tests.gmnia_cases import HEB_300, IPE_200, STEEL, in_rows, length_for

S355 = js.Material(355, 490)
TUBES = js.RHS(200, 200, np.array([12, 8, 6, 4.5, 3]))


def limited(length, load, span_share_y=0):
    shape = {"transverse_y": "point", "span_share_y": span_share_y}
    member = js.Member(TUBES, length, torsion_restrained=True, **shape)
    return in_rows(js.GMNIA(0, "csm", residual_stresses=None), member, S355, load)


@pytest.mark.parametrize("width", [0.01, 0.2, 3.0])
def test_the_average_of_a_linear_strain_is_that_at_the_middle_of_the_window(width):
    x, half = stations(17).position, min(width, 1) / 2
    np.testing.assert_allclose(averaging(x, width) @ (1 + x), 1 + np.clip(x, half, 1 - half))


@pytest.mark.slow
def test_the_half_wave_of_a_square_tube_is_its_width():
    wave = jax.jit(half_wavelength)(js.RHS(200, 200, 5), js.Load(N=-1.0))
    np.testing.assert_allclose(wave, 195, rtol=0.01)


def test_a_rounded_law_adds_its_plastic_strain():
    law, slenderness = js.laws.RambergOsgood(S355, n=6), np.array([0.2, 0.5, 0.9])
    found, _ = strain_limits(js.CSM(), js.RHS(200, 200, 5), S355, law, slenderness)
    slender, proof = (1 - 0.222 / 0.9**1.05) / 0.9**1.05, 0.002 / S355.yield_strain
    np.testing.assert_allclose(found, [15, 0.25 / 0.5**3.6 + proof, slender + proof * slender**6])


@pytest.mark.slow
@pytest.mark.parametrize("load", [js.Load(My=1e8), js.Load(N=1e6, My=5e7)])
def test_a_stub_under_uniform_moment_has_the_resistance_of_its_section(load):
    details = limited(100, load)
    section = js.StrainLimited(js.CSM()).explain(TUBES, S355, load)
    np.testing.assert_allclose(details.strain_limit, section.strain_ratio, rtol=1e-9)
    np.testing.assert_allclose(details.R, section.R, rtol=5e-3)
    assert not details.has(js.Flag.LOCAL_BUCKLING_IGNORED).any()
    assert details.has(js.Flag.SLENDERNESS_OUT_OF_RANGE).tolist() == [0, 0, 0, 0, 1]


@pytest.mark.slow
def test_a_moment_gradient_helps_through_the_average():
    load = js.Load(My=1e8)
    uniform, peaked = limited(1500, load), limited(1500, load, span_share_y=1)
    assert (peaked.R > uniform.R).all()
    # The slenderest tube stays elastic, so the mean strain lies half a wave's slope below the peak.
    wave = jax.jit(half_wavelength)(js.RHS(200, 200, 3), load)
    np.testing.assert_allclose(uniform.R[-1] / peaked.R[-1], 1 - wave / 2 / 1500, rtol=2e-3)
    assert not peaked.has(js.Flag.LOAD_OUT_OF_RANGE)[-1]
    assert limited(600, load, span_share_y=1).has(js.Flag.LOAD_OUT_OF_RANGE).all()


@pytest.mark.slow
def test_contract():
    member = js.Member(js.RHS(160, 100, 4), 2000, psi_y=0.5, torsion_restrained=True)
    method = js.GMNIA(strain_ratio="csm", stations=9, density=0.3)
    check_method(method, member, S355, rays=8, gradient_tolerance=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("section", "alpha"), [(IPE_200, 0.34), (HEB_300, 0.49)])
def test_equivalent_bows_replace_the_residual_stresses(section, alpha):
    length = length_for(section, np.linspace(0.4, 2, 5))
    inputs = js.Member(section, length, torsion_restrained=True), STEEL
    load = load_along(section, STEEL, [1, 0, 0])
    chi = in_rows(js.GMNIA(equivalent_bows=True), *inputs, load).R
    # One bow for every slenderness is too large for a slender column.
    ratio = chi / js.EC3()(*inputs, load)
    assert 0.92 < ratio.min() <= ratio.max() < 1.03
    bowed = in_rows(js.GMNIA(alpha / 150, residual_stresses=None), *inputs, load).R
    np.testing.assert_allclose(chi, bowed, rtol=0.01)


def test_the_options_pass_through_files_and_the_command_line(tmp_path):
    method = js.GMNIA(strain_ratio="csm", equivalent_bows=True, twist=2e-4)
    js.save(method, tmp_path / "method.json")
    typed = choose_methods(["gmnia:strain_ratio=csm,equivalent_bows=true,twist=2e-4"], None)
    for other in (js.load(tmp_path / "method.json"), typed["gmnia"]):
        assert jax.tree.all(jax.tree.map(np.array_equal, method, other))


def test_bad_input_names_its_cause():
    with pytest.raises(js.NotCoveredError, match=r'GMNIA\(strain_ratio="csm"\)'):
        js.CSM()(js.Member(IPE_200, 3000), S355, js.Load(N=1e5))
    for wrong in ("cms", js.EC3()):
        with pytest.raises(js.InputError, match='a number, "csm" or a CSM'):
            js.GMNIA(strain_ratio=wrong)
    with pytest.raises(js.InputError, match="gamma_M0"):
        js.GMNIA(strain_ratio=js.CSM(gamma_M0=1.1))
    with pytest.raises(js.InputError, match="give one of them"):
        js.GMNIA(equivalent_bows=True, residual_stresses=js.laws.LinearResidual())
    with pytest.raises(js.InputError, match=r"twist = 0\.5"):
        js.GMNIA(twist=0.5)
