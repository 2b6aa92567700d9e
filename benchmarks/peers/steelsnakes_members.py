"""steelsnakes' AISC strengths and EN 1993-1-1 left sides, for members of given properties."""

import json
import sys
from math import pi, sqrt
from types import SimpleNamespace as Row

from steelsnakes.EU.checks import uls
from steelsnakes.US.checks import compression, flexure

E = 210e3


def moments(m: Row) -> list[float]:
    if m.shape == "CHS":
        return [flexure.check_round_hss_flexure(m.fy, m.Wpl_y, m.Wel_y, m.d, m.t, E=E).Mn] * 2
    Cb = flexure.calculate_Cb(1, *(abs(1 + (m.psi_y - 1) * x) for x in (0.25, 0.5, 0.75)))
    span, ry = {"Lb": m.length, "Cb": Cb, "E": E}, sqrt(m.Iz / m.A)
    if m.shape == "RHS":
        h, b = m.h - 3 * m.t, m.b - 3 * m.t
        check = flexure.check_rectangular_hss_flexure
        major = check(m.fy, m.Wpl_y, m.Wel_y, b, h, m.t, m.Iy, m.A, m.h, ry=ry, J=m.It, **span)
        minor = check(m.fy, m.Wpl_z, m.Wel_z, h, b, m.t, m.Iz, m.A, m.b, ltb=False, E=E)
        return [major.Mn, minor.Mn]
    hc, ho, S = m.h - 2 * m.tf, m.h - m.tf, m.Wel_y
    web, plates = hc / m.tw / sqrt(E / m.fy), (hc, m.tw, m.b, m.tf)
    if web > 5.70:
        major = flexure.check_slender_web_i_shape_flexure(m.fy, S, S, *plates, **span)
    elif web > 3.76:
        given = (m.fy, m.Wpl_y, S, S, m.Iz, m.Iz / 2, m.It, ho, *plates)
        major = flexure.check_noncompact_web_i_shape_flexure(*given, **span)
    else:
        given = (m.fy, m.Wpl_y, S, ry, flexure.calculate_rts(m.Iz, m.Iw, S), m.It, ho)
        ratios = (m.b / (2 * m.tf), hc / m.tw)
        major = flexure.check_noncompact_flange_i_shape_flexure(*given, *ratios, **span)
    minor = flexure.check_minor_axis_flexure(m.fy, m.Wpl_z, m.Wel_z, m.b / 2, m.tf, E=E)
    return [major.Mn, minor.Mn]


def axial(m: Row) -> float:
    Fe = compression.elastic_buckling_stress(m.length, sqrt(min(m.Iy, m.Iz) / m.A), E)
    if m.shape == "ISection":
        given = (compression.TorsionalBucklingCase.DOUBLY_SYMMETRIC, m.fy, m.A, m.It, m.length)
        options = {"Cw": m.Iw, "Ix": m.Iy, "Iy": m.Iz, "E": E, "G": E / 2.6}
        Fe = min(Fe, compression.check_torsional_buckling(*given, **options).Fe)
    Fn, root = compression.nominal_stress(m.fy, Fe), sqrt(E / m.fy)
    if m.shape == "CHS":
        return Fn * min(compression.round_hss_effective_area(m.d, m.t, m.A, m.fy, E), m.A)
    web, wall, outstand = compression.EffectiveWidthCase
    if m.shape == "RHS":
        plates = [(2, side - 3 * m.t, m.t, 1.40, wall) for side in (m.h, m.b)]
    else:
        plates = [(1, m.h - 2 * m.tf, m.tw, 1.49, web), (4, m.b / 2, m.tf, 0.56, outstand)]
    area = m.A
    for count, b, t, limit, case in plates:
        kept = compression.effective_width(b, b / t, limit * root, m.fy, Fn, case)
        area -= count * t * max(b - kept, 0)
    return Fn * area


def left_sides(m: Row) -> list[float]:
    W_y, W_z = (m.Wpl_y, m.Wpl_z) if m.section_class <= 2 else (m.Wel_y, m.Wel_z)
    Ncr_y, Ncr_z = (pi**2 * E * inertia / m.length**2 for inertia in (m.Iy, m.Iz))
    lambda_y, lambda_z = (sqrt(m.A * m.fy / Ncr) for Ncr in (Ncr_y, Ncr_z))
    is_open = m.shape == "ISection"
    curves = ["a0" if m.fy >= 460 else "a"] * 2
    chi_LT, twist = 1.0, {}
    if is_open:
        sizes = {"h": m.h, "b": m.b, "t_f": m.tf, "fy": m.fy, "shape": "rolled_I"}
        curves = [uls.buckling_curve(axis=axis, **sizes) for axis in "yz"]
        lambda_LT = uls.ltb_slenderness(W_y, m.fy, m.Mcr)
        f = uls.ltb_modification_factor(1 / (1.33 - 0.33 * m.psi_y), lambda_LT)
        chi_LT = uls.ltb_reduction_factor(lambda_LT, "c" if m.h > 2 * m.b else "b", f=f)
        torsion = E / 2.6 * m.It + pi**2 * E * m.Iw / m.length**2
        Mcr_0 = sqrt(Ncr_z * torsion)
        twist = {"N_cr_T": torsion * m.A / (m.Iy + m.Iz), "C_1": m.Mcr / Mcr_0, "chi_LT": chi_LT}
        twist["lambda_bar_0"] = sqrt(W_y * m.fy / Mcr_0)
    chi_y, chi_z = map(uls.buckling_reduction_factor, (lambda_y, lambda_z), curves)
    common = {"N_Ed": m.N, "chi_y": chi_y, "chi_z": chi_z, "section_class": int(m.section_class)}
    common |= {"lambda_bar_y": lambda_y, "lambda_bar_z": lambda_z}
    one = uls.interaction_factors_method_1(
        **common, **twist, M_y_Ed=m.My, M_z_Ed=m.Mz, N_cr_y=Ncr_y, N_cr_z=Ncr_z, A=m.A, fy=m.fy,
        C_my_0=uls.equivalent_moment_factor_A2(m.N, Ncr_y, m.psi_y),
        C_mz_0=uls.equivalent_moment_factor_A2(m.N, Ncr_z, m.psi_z),
        W_el_y=m.Wel_y, W_el_z=m.Wel_z, W_pl_y=m.Wpl_y, W_pl_z=m.Wpl_z, I_t=m.It, I_y=m.Iy,
    )  # fmt: skip
    Cmy, Cmz = (uls.equivalent_moment_factor_B3(psi) for psi in (m.psi_y, m.psi_z))
    two = uls.interaction_factors_method_2(
        **common, N_Rk=m.A * m.fy, C_my=Cmy, C_mz=Cmz, C_mLT=Cmy,
        shape="I" if is_open else "RHS", susceptible_to_torsion=is_open,
    )  # fmt: skip
    given = (m.N, m.My, m.Mz, chi_y, chi_z, chi_LT, m.A * m.fy, W_y * m.fy, W_z * m.fy)
    return [x for k in (one, two) for x in uls.member_interaction_utilisations(*given, k)]


request = json.load(sys.stdin)
rows = [Row(**row) for row in request["rows"]]
if request["code"] == "AISC":
    print(json.dumps([[axial(m), *moments(m)] for m in rows]))
else:
    print(json.dumps([left_sides(m) for m in rows]))
