"""The member rules of EN 1993-1-1:2022 for an I-section that can twist, in plain Python."""

import math


def moment_factor(psi, load, r):
    """Table 8.6. r is M0/Mh for hogging ends, and infinite for pinned ones."""
    if load is None:
        return 1.25 - 0.1 * psi - 0.15 * psi**2
    if load == "uniform":
        if psi == 1:
            return 1 + 1.35 * r - 0.33 * r**3 if r < 2 else 1.05
        return 1.25 + 0.5 * r**2 - 0.275 * r**4 if r < 1.47 else 1.05
    if psi == 1:
        return 1 + 1.25 * r - 0.30 * r**3 if r < 2 else 1.10
    return 1.25 + 0.325 * r**2 - 0.175 * r**4 if r < 1.5 else 1.10


def flexural_alphas(s):
    """Table 8.3."""
    if s.welded:
        curves = "bc" if s.tf <= 40 else "cd"
    elif s.h / s.b > 1.2 and s.tf <= 40:
        curves = "0a" if s.fy >= 460 else "ab"
    else:
        curves = "ab" if s.fy >= 460 else "bc"
    return [{"0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}[name] for name in curves]


def lateral_alpha(s):
    """Table 8.5."""
    root = math.sqrt(s.Wel_y / s.Wel_z)
    if s.welded:
        return min(0.21 * root, 0.64) if s.tf <= 40 else min(0.25 * root, 0.76)
    if s.h / s.b > 1.2 and s.tf <= 40:
        return min(0.12 * root, 0.34)
    return min(0.16 * root, 0.49)


def column(slenderness, alpha):
    phi = 0.5 * (1 + alpha * (slenderness - 0.2) + slenderness**2)
    return 1.0 if slenderness <= 0.2 else 1 / (phi + math.sqrt(phi**2 - slenderness**2))


def utilisation(s, N, My, Mz):
    """The largest left side, under end moments. A, Wy and Wz are those of the section's class."""
    lam_y, lam_z = (s.L / math.pi * math.sqrt(s.A * s.fy / (s.E * i)) for i in (s.Iy, s.Iz))
    alpha_y, alpha_z = flexural_alphas(s)
    n_y, n_z, n_t = (
        N / (column(lam, alpha) * s.A * s.fy)
        for lam, alpha in (
            (lam_y, alpha_y),
            (lam_z, alpha_z),
            (math.sqrt(s.A * s.fy / s.Ncr_T), alpha_z),
        )
    )
    lam, fM = math.sqrt(s.Wy * s.fy / s.Mcr), moment_factor(s.psi_y, None, 0)
    eta = (lam / lam_z) ** 2 * lateral_alpha(s) * max(lam_z - 0.2, 0)
    phi = 0.5 * (1 + fM * (eta + lam**2))
    chi_lt = min(fM / (phi + math.sqrt(phi**2 - fM * lam**2)), 1)
    m_y, m_z = My / (chi_lt * s.Wy * s.fy), Mz / (s.Wz * s.fy)

    Cmy, Cmz = (max(0.6 + 0.4 * psi, 0.4) for psi in (s.psi_y, s.psi_z))
    if s.section_class <= 3:
        k_yy = Cmy * (1 + (lam_y - 0.2) * n_y if lam_y < 1 else 1 + 0.8 * n_y)
        k_zz = Cmz * (1 + (2 * lam_z - 0.6) * n_z if lam_z < 1 else 1 + 1.4 * n_z)
        k_yz = 0.6 * k_zz
        k_zy = 1 - 0.1 * min(lam_z, 1) * n_z / (Cmy - 0.25)
        if lam_z < 0.4:
            k_zy = min(k_zy, 0.6 + lam_z)
    else:
        k_yy = Cmy * (1 + 0.6 * min(lam_y, 1) * n_y)
        k_yz = k_zz = Cmz * (1 + 0.6 * min(lam_z, 1) * n_z)
        k_zy = 1 - 0.05 * min(lam_z, 1) * n_z / (Cmy - 0.25)
    separate = max(n_y, n_z, n_t, m_y if max(lam, lam_z) > 0.2 else 0)
    return max(separate, n_y + k_yy * m_y + k_yz * m_z, n_z + k_zy * m_y + k_zz * m_z)
