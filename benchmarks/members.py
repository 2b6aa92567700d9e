"""The member formulae of EC3 and AISC beside metku's beam-column check.

metku returns two left sides for N + My with twist restrained. jaxsteel solves for R under
N + My + Mz on a member that is free to twist, and also checks the section. The member is an
IPE 300 in S355, which the loads take through all four classes. The error is how far the left side
at R lies from 1 where that formula governs.
"""

from functools import partial

import jax
import numpy as np

import jaxsteel as js
from benchmarks.harness import report, run_peer, timed

COUNT, SAMPLE = 1_000_000, 4_000
LENGTH, PSI, FY = 5000.0, 0.3, 355.0
IPE300, HEB200 = (300, 150, 7.1, 10.7, 15), (200, 200, 9, 15, 18)
STEEL = js.Material(FY)


def metku(dimensions: tuple[float, ...], load: js.Load) -> dict:
    request = {"section": dimensions, "fy": FY, "length": LENGTH, "psi": PSI}
    request |= {"N": np.abs(load.N).tolist(), "My": np.abs(load.My).tolist()}
    return run_peer("metku", ["metku==0.1.35"], "metku_members.py", request)


def worst_residual(method: js.EC3 | js.AISC, member: js.Member, load: js.Load) -> float:
    R = method.explain(member, STEEL, load).R
    at_failure = method.explain(member, STEEL, load.scaled(R))
    if isinstance(method, js.AISC):
        return float(np.max(np.abs(at_failure.left_side - 1)))
    left = np.maximum(at_failure.left_side_y, at_failure.left_side_z)
    # Where the class changes at R, the left side jumps across 1 and has no root.
    before, after = (method.explain(member, STEEL, load.scaled(R * k)) for k in (0.999, 1.001))
    steady = np.asarray(before.class_at_load == after.class_at_load)
    governs = (at_failure.separate_checks < 0.999) & (at_failure.R_section > 1.001)
    return float(np.max(np.abs(left - 1)[steady & np.asarray(governs)]))


def main() -> None:
    rng = np.random.default_rng(0)
    parts = [rng.uniform(-0.2, 1, COUNT) * size for size in (400e3, 80e6, 10e6)]
    load, sample = jax.device_put(js.Load(*parts)), js.Load(*(x[:SAMPLE] for x in parts))
    member = js.Member(js.ISection(*IPE300), LENGTH, PSI, PSI)
    peer_rate = metku(IPE300, sample)["rate"]
    methods = {
        "Method 1": js.EC3(annex="A", transition=True),
        "Method 2": js.EC3(annex="B"),
        "AISC": js.AISC(),
    }
    for name, method in methods.items():
        seconds, compiling = timed(partial(method, member, STEEL, load))
        error = worst_residual(method, member, sample)
        report(f"{name}, one member", COUNT / seconds, "metku", peer_rate, 100, error, compiling)

    stocky = js.Member(js.ISection(*HEB200), LENGTH, PSI, torsion_restrained=True)
    ours = js.EC3().explain(stocky, STEEL, js.Load(np.abs(sample.N), sample.My, 0 * sample.Mz))
    gap = np.max(np.abs(ours.left_side_y / np.array(metku(HEB200, sample)["left_side_y"]) - 1))
    print(f"Eq. 6.61 of Method 2 on a restrained HEB 200 is within {100 * gap:.2g}% of metku's.")


if __name__ == "__main__":
    main()
