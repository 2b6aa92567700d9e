"""`GMNIA` against OpenSeesPy and the European column curves."""

import numpy as np
import pytest

import jaxsteel as js
from tests.contract import load_along
from tests.gmnia_cases import HEB_300, IPE_200, STEEL, analyse, length_for, opensees_cases

SLENDERNESS = np.linspace(0.2, 3.0, 15)

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("shape", ["I", "RHS", "CHS"])
def test_opensees(shape):
    case = opensees_cases(shape)
    material, load = js.Material(case["fy"]), js.Load(case["N"], case["My"], case["Mz"])
    psi = {name: case[name] for name in ("psi_y", "psi_z")}
    if shape == "CHS":
        member = js.Member(js.CHS(case["d"], case["t"]), case["length"], **psi)
        R = js.GMNIA(law=js.laws.RambergOsgood(n=7))(member, material, load)
    else:
        names = ("h", "b", "tw", "tf", "r") if shape == "I" else ("h", "b", "t", "r_out")
        section = (js.ISection if shape == "I" else js.RHS)(*(case[name] for name in names))
        share = case["transverse"].astype(bool).astype(float)
        shares = {"span_share_y": share, "span_share_z": share}
        R = analyse(section, case["length"], load, material, **psi, **shares).R
    np.testing.assert_allclose(R, case["R"], rtol=5e-3)


@pytest.mark.parametrize(
    ("section", "axis", "alpha"),
    [
        (IPE_200, "y", 0.21),
        (IPE_200, "z", 0.34),
        (HEB_300, "y", 0.34),
        (HEB_300, "z", 0.49),
        (js.RHS(h=200, b=100, t=10), "z", 0.21),
    ],
)
def test_column_curves(section, axis, alpha):
    """EN 1993-1-1:2005, Eq. 6.49, with the curves of Table 6.2, each drawn for many sections."""
    length = length_for(section, SLENDERNESS, axis)
    braced = {"buckling_length_z": length / 100} if axis == "y" else {}
    chi = analyse(section, length, load_along(section, STEEL, [1, 0, 0]), **braced).R
    phi = (1 + alpha * (SLENDERNESS - 0.2) + SLENDERNESS**2) / 2
    ratio = chi * (phi + np.sqrt(phi**2 - SLENDERNESS**2))
    assert ratio.min() > 0.95
    assert ratio.max() < 1.09
    assert 1 < ratio.mean() < 1.06
