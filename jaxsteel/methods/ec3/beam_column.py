"""What Eqs. 6.61 and 6.62 of EN 1993-1-1:2005 need, whichever annex gives their factors."""

import math
from typing import NamedTuple

import equinox as eqx
import jax.numpy as jnp

from jaxsteel.core.leaves import Batch
from jaxsteel.mechanics import member_buckling as elastic
from jaxsteel.methods.ec3.buckling import BucklingCurves
from jaxsteel.methods.ec3.effective import Moduli
from jaxsteel.methods.ec3.i_beam import Forks
from jaxsteel.methods.ec3.moment_shape import kc_of
from jaxsteel.model.materials import Material
from jaxsteel.model.members import Member
from jaxsteel.model.sections import CHS, RHS, ISection


def is_susceptible(member: Member) -> bool:
    """Return whether the member is susceptible to torsional deformation (6.3.3(1))."""
    return isinstance(member.section, ISection) and not member.torsion_restrained


class Tipping(NamedTuple):
    """Lateral-torsional buckling under the moment about one axis.

    ``forks`` is there only where the 2022 curve for I-sections applies.
    """

    possible: Batch | bool
    Mcr: Batch
    kc: Batch
    forks: Forks | None = None


def tipping(
    curves: BucklingCurves, member: Member, material: Material, axis: elastic.Axis
) -> Tipping | None:
    """Return Mcr with kc or fM, or None if no member of this kind can tip under that moment."""
    possible = elastic.can_tip(member, axis)
    if possible is False:
        return None
    Mcr = elastic.critical_moment(member, material, axis)
    if curves.i_beam is None or member.cantilever or not is_susceptible(member):
        return Tipping(possible, Mcr, kc_of(curves, member, material, axis))
    Ncr_z = math.pi**2 * material.E * member.section.properties.Iz / member.Lcr_lt**2
    computed = None
    if member.Mcr is not None:
        computed = elastic.critical_moment(
            eqx.tree_at(lambda x: x.Mcr, member, None), material, axis
        )
    return Tipping(possible, Mcr, jnp.ones(()), Forks(curves.i_beam.fM(member), Ncr_z, computed))


def _chi_lt(
    curves: BucklingCurves, section: ISection | RHS, tip: Tipping, slenderness: Batch, N_Rk: Batch
) -> tuple[Batch, Batch]:
    """χLT, and whether the member is past the plateau of its curve."""
    rule, forks = curves.i_beam, tip.forks
    if rule is None or forks is None or not isinstance(section, ISection):
        return curves.chi_lt(section, slenderness, tip.kc)
    slenderness_z = jnp.sqrt(N_Rk / forks.Ncr_z)
    term = rule.imperfection(curves.alpha_between_forks(section), slenderness, slenderness_z)
    chi = rule.chi(slenderness, term, forks.fM)
    if forks.Mcr is not None:
        # A higher Mcr may come from restraints that λz knows nothing of. It must not shrink the
        # imperfection, unless the general curve allows as much.
        unshrunk = rule.chi(slenderness, term * jnp.maximum(tip.Mcr / forks.Mcr, 1.0), forks.fM)
        chi = jnp.minimum(
            chi, jnp.maximum(unshrunk, curves.chi_lt(section, slenderness, tip.kc)[0])
        )
    return chi, jnp.maximum(slenderness, slenderness_z) > rule.plateau


class Factors(NamedTuple):
    """The interaction factors, and whatever else an annex computed on the way, by name."""

    k_yy: Batch
    k_yz: Batch
    k_zy: Batch
    k_zz: Batch
    working: dict[str, Batch]


class BeamColumn(NamedTuple):
    """A member in one class under the applied load.

    ``plasticity`` is 1 in Classes 1 and 2, 0 for elastic rules, and between them for W3.
    ``n_y`` and ``n_z`` are N over each buckling resistance. ``m_y`` and ``m_z`` are the moments
    over χLT·M_Rk/γM1. ``separate`` is the largest ratio of the checks 6.46 and 6.54. ``gamma``
    is γM1, or γM0 where nothing buckles.
    """

    moduli: Moduli
    plasticity: Batch
    slenderness_y: Batch
    slenderness_z: Batch
    slenderness_lt: Batch
    chi_y: Batch
    chi_z: Batch
    chi_lt: Batch
    n_y: Batch
    n_z: Batch
    m_y: Batch
    m_z: Batch
    separate: Batch
    gamma: Batch

    def left_sides(self, level: Batch | float, k: Factors) -> tuple[Batch, Batch]:
        """Return the left sides of Eqs. 6.61 and 6.62 at a multiple of the applied load."""
        about_y = self.n_y + k.k_yy * self.m_y + k.k_yz * self.m_z
        about_z = self.n_z + k.k_zy * self.m_y + k.k_zz * self.m_z
        return level * about_y, level * about_z


class Case(NamedTuple):
    """A member with its material and load. Tension is not relied on, so N is zero or more.

    ``acting`` is whether the compression, My and Mz are each more than negligible. ``nominal_fy``
    chooses the curves, and is fy before a national annex lowers it.
    """

    member: Member
    material: Material
    nominal_fy: Batch
    N: Batch
    My: Batch
    Mz: Batch
    acting: tuple[Batch, Batch, Batch]
    tipping: tuple[Tipping | None, Tipping | None]
    gamma_M0: Batch
    gamma_M1: Batch

    @property
    def can_buckle(self) -> Batch:
        """Whether any mode of buckling exists under this load. If not, 6.3 does not apply."""
        found = self.acting[0]
        for bent, tip in zip(self.acting[1:], self.tipping, strict=True):
            found = found if tip is None else found | (bent & tip.possible)
        return found


def beam_column(
    curves: BucklingCurves, case: Case, moduli: Moduli, plasticity: Batch
) -> BeamColumn:
    """Return the slendernesses, reduction factors and load ratios for one set of moduli."""
    member, fy = case.member, case.material.fy
    N_Rk = moduli.A * fy

    alpha_y, alpha_z = curves.imperfection.flexural(member.section, case.nominal_fy)
    Ncr_y, Ncr_z = elastic.flexural_loads(member, case.material)
    slenderness_y, slenderness_z = jnp.sqrt(N_Rk / Ncr_y), jnp.sqrt(N_Rk / Ncr_z)
    chi_y, chi_z = curves.chi(slenderness_y, alpha_y), curves.chi(slenderness_z, alpha_z)
    chi_least = jnp.minimum(chi_y, chi_z)
    if is_susceptible(member):
        slenderness_t = jnp.sqrt(N_Rk / elastic.torsional_load(member, case.material))
        chi_least = jnp.minimum(chi_least, curves.chi(slenderness_t, alpha_z))

    n, unstable = case.N / N_Rk, case.acting[0]
    separate, slenderness_lt, chi_lt, ratios = n / chi_least, jnp.zeros(()), jnp.ones(()), []
    axes = zip((case.My, case.Mz), moduli[1:], case.tipping, case.acting[1:], strict=True)
    for M, W, tip, bent in axes:
        m = M / (W * fy)
        if tip is not None and not isinstance(member.section, CHS):
            slenderness = jnp.where(tip.possible, jnp.sqrt(W * fy / tip.Mcr), 0.0)
            chi, checked = _chi_lt(curves, member.section, tip, slenderness, N_Rk)
            m = m / chi
            # On the plateau only the cross-section is checked (6.3.2.2(4)).
            separate = jnp.maximum(separate, jnp.where(checked, m, 0.0))
            unstable |= checked & bent
            # At most one axis can tip, so these are that axis's values.
            slenderness_lt, chi_lt = slenderness_lt + slenderness, chi_lt * chi
        ratios.append(m)

    # γM1 is the factor for instability (6.1(1)).
    gamma = jnp.where(unstable, case.gamma_M1, case.gamma_M0)
    slendernesses, chis = (slenderness_y, slenderness_z, slenderness_lt), (chi_y, chi_z, chi_lt)
    n_y, n_z, m_y, m_z, separate = (gamma * x for x in (n / chi_y, n / chi_z, *ratios, separate))
    return BeamColumn(
        moduli, plasticity, *slendernesses, *chis, n_y, n_z, m_y, m_z, separate, gamma
    )
