"""Rebuild the parametric studies of Yun, and compare the methods with each other.

The thesis prints only the mean of FE/predicted for each method. The quotient of two such means is
close to the mean quotient of the two predictions, which needs no FE result. The wall thicknesses
are ours, since the thesis gives only their range. Run as ``python -m validation.csm``.
"""

import itertools

import jax
import numpy as np

import jaxsteel as js

ECCENTRICITIES = (10, 20, 30, 40, 50, 100, 200, 300, 400, 500)


def cold_formed_tubes() -> None:
    """§7.2.3, with the means of Tables 7.7 and 7.8."""
    walls = (5, 6, 7, 8, 10, 12, 14, 16, 20)
    grid = itertools.product((100, 150, 200), walls, ECCENTRICITIES, (0, 30, 45, 60, 90))
    b, t, e, degrees = np.array(list(grid), float).T
    tubes = js.RHS(200, b, t, 2 * t, "cold-formed")
    corners = 3 * np.pi * t**2 / tubes.properties.A
    steel = js.Material(361 + corners * (442 - 361), 402 + corners * (471 - 402), 207.4e3)
    angle = np.radians(degrees)
    load = js.Load(1.0, e * np.cos(angle).round(12), e * np.sin(angle))
    csm = js.CSM().explain(tubes, steel, load)
    others = {
        "Liew-Gardner": (js.CSM(interaction="liew-gardner"), 1.064, 1.096),
        "EC3": (js.EC3(), 1.072, 1.111),
        "AISC": (js.AISC(), 1.122, 1.314),
    }
    for name, (method, *means) in others.items():
        ratio = csm.R / method(tubes, steel, load)
        for uniaxial, printed in zip((True, False), np.divide(means, (1.048, 1.060)), strict=True):
            rows = (csm.slenderness <= 0.68) & ((degrees % 90 == 0) == uniaxial)
            case = "uniaxial" if uniaxial else "biaxial"
            report(f"cold-formed tubes, {case}, CSM/{name}", ratio[rows], printed)


def rolled_sections() -> None:
    """Yun 2018, §2, with the means of its Table 1. Even steps in 1/tf are even steps in λ."""
    walls = 1 / np.linspace(1 / 20, 1 / 2.5, 40)
    grid = itertools.product((200, 133, 100, 80), walls, range(10), (0, 30, 45, 60, 90), (0, 1))
    b, tf, step, degrees, strong = np.array(list(grid), float).T
    e = np.where(degrees == 90, 10 * (step + 1), np.take(ECCENTRICITIES, step.astype(int)))
    steel = js.Material(np.where(strong, 355, 235), np.where(strong, 490, 360))
    angle = np.radians(degrees)
    load = js.Load(1.0, e * np.cos(angle).round(12), e * np.sin(angle))
    cases = {
        "N+My": (degrees == 0, 1.07 / 1.05),
        "N+Mz": (degrees == 90, 1.45 / 1.13),
        "N+My+Mz": (degrees % 90 > 0, 1.46 / 1.12),
    }
    for flange_to_web in (1.0, 1.6):
        sections = js.ISection(200, b, tf / flange_to_web, tf, 15)
        csm, ec3 = (method.explain(sections, steel, load) for method in (js.CSM(), js.EC3()))
        for name, (rows, printed) in cases.items():
            rows = rows & (csm.slenderness >= 0.17) & (csm.slenderness <= 0.68)
            share = f"{np.mean(ec3.section_class[rows] > 2):.0%} in Class 3 or 4"
            label = f"I-sections, tf/tw = {flange_to_web}, {name}, {share}, CSM/EC3"
            report(label, (csm.R / ec3.R)[rows], printed)


def continuous_beams() -> None:
    """§8.3.3, with the means of Table 8.9."""
    sizes = [(b, b) for b in range(50, 141, 10)]
    sizes += [(h, b) for h in range(80, 161, 20) for b in (60, 70, 80) if 1.3 <= h / b <= 2]
    grid = itertools.product(sizes, np.arange(1.5, 11.1, 0.5), (500, 750, 1000), (0, 1))
    h, b, t, distance, grade = np.array([(*size, *rest) for size, *rest in grid]).T
    beam = js.TwoSpanBeam(1500, distance)

    def by_grade(S355: float, S460: float) -> np.ndarray:
        return np.where(grade == 0, S355, S460)

    corners = 3 * np.pi * t**2 / js.RHS(h, b, t, 2 * t).properties.A
    fy = by_grade(355, 460) + corners * by_grade(444 - 355, 575 - 460)
    fu = by_grade(442, 538) + corners * by_grade(523 - 442, 647 - 538)
    hot = js.Material(by_grade(355, 460), by_grade(490, 540))
    cases = [
        ("hot-rolled", hot, 15, 1.18 / 1.17),
        ("hot-rolled", hot, 25, 1.18 / 1.11),
        ("cold-formed", js.Material(fy, fu, 203e3), 15, 1.22 / 1.17),
    ]
    for process, steel, cap, printed in cases:
        tubes = js.RHS(h, b, t, 2 * t, process)
        ec3 = js.collapse(js.EC3(), tubes, steel, beam)
        csm = js.collapse(js.replace(js.CSM(), {"base_curve.strain_cap": cap}), tubes, steel, beam)
        ratios = (csm.R / ec3.R)[ec3.plastic_design]
        report(f"{process} beams in Class 1, cap {cap}, CSM/EC3", ratios, printed)


def hollow_section_tests() -> None:
    """Test/predicted on the bundled stub columns."""
    tests = js.database("hollow-tests")
    stubs = tests[tests["level"] == "section"]
    for shape in ("RHS", "CHS"):
        result = js.assess(js.CSM(), stubs[stubs["shape"] == shape])
        print(f"{shape} stubs: {result.count} tests, mean {result.mean:.3f}, COV {result.cov:.3f}")
        print(np.round(result.ratios, 3))


def welded_sections() -> None:
    """The hot-rolled rules on welded sections, beside the OIC curves that were fitted to them."""
    grid = itertools.product((300, 450, 600), (6, 8, 10, 14), (1.25, 1.6, 2.0))
    h, tw, thicker = np.array(list(grid), float).T[:, :, None]
    sections = js.ISection(h, 250, tw, thicker * tw, process="welded")
    steel, load = js.Material(355, 490), js.Load(*np.eye(3))
    ratios = js.CSM()(sections, steel, load) / js.OIC()(sections, steel, load)
    for name, each in zip(("N", "My", "Mz"), ratios.T, strict=True):
        spread = f"{each.min():.2f} to {each.max():.2f}"
        print(f"welded, {name}, CSM/OIC: {len(each)} cases, mean {each.mean():.2f}, {spread}")


def report(name: str, ratios: jax.Array, printed: float) -> None:
    """Print our mean beside the published one."""
    print(f"{name}: {len(ratios)} cases, mean {np.mean(ratios):.3f}, published {printed:.3f}")


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    cold_formed_tubes()
    rolled_sections()
    continuous_beams()
    hollow_section_tests()
    welded_sections()
