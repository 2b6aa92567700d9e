"""Rebuild tests/validation/steelsnakes-members.json from an independent program.

steelsnakes applies the formulas of AISC 360 and of Annexes A and B to seeded random members. It is
given their section properties, and for EN 1993-1-1 their class and Mcr.
"""

import dataclasses
import json

import numpy as np

import jaxsteel as js
from benchmarks.harness import HERE, peer_python, run_peer

COUNT = 64
OUTPUT = HERE.parent / "tests" / "validation" / "steelsnakes-members.json"
RESULTS = {"AISC": ("Pn", "Mn_y", "Mn_z"), "EC3": ("A_y", "A_z", "B_y", "B_z")}


def draw(code: str, shape: str, rng: np.random.Generator) -> tuple[dict, dict]:
    """Return the dimensions and the other inputs. The EC3 sections stay clear of Class 4."""

    def between(low: float, high: float) -> np.ndarray:
        return np.round(np.exp(rng.uniform(np.log(low), np.log(high), COUNT)), 2)

    slender, h = code == "AISC", between(200, 800)
    b, fy = np.round(h / between(1.01, 3)), rng.choice([235.0, 355.0, 460.0], COUNT)
    eps = 1.0 if slender else np.sqrt(235 / fy)
    web = between(40, 200) if slender else between(25, 42) * eps
    if shape == "ISection":
        tf = b / (between(12, 70) if slender else between(12, 28) * eps)
        sizes = {"h": h, "b": b, "tw": h / web, "tf": tf}
    elif shape == "RHS":
        t = h / (between(15, 120) if slender else between(35, 45) * eps)
        sizes = {"h": h, "b": b, "t": t, "r_out": 2 * t}
    else:
        sizes = {"d": h, "t": h / (between(20, 200) if slender else between(40, 88) * eps**2)}
    longest = 120 if slender and shape == "RHS" else 30
    rest = {"fy": fy, "length": np.round(b * between(2, longest))}
    rest |= {name: np.round(rng.uniform(-1, 1, COUNT), 2) for name in ("psi_y", "psi_z")}
    return {name: np.round(value, 2) for name, value in sizes.items()}, rest


def reference(code: str, shape: str, rng: np.random.Generator) -> dict:
    sizes, rest = draw(code, shape, rng)
    section, steel = getattr(js, shape)(**sizes), js.Material(rest["fy"])
    p = section.properties
    given = {field.name: getattr(p, field.name) for field in dataclasses.fields(p)}
    if code == "EC3":
        member = js.Member(section, rest["length"], rest["psi_y"], rest["psi_z"])
        load = js.Load(*(rng.uniform(0, 1, COUNT) * W * steel.fy for W in (p.A, p.Wpl_y, p.Wpl_z)))
        factor = 0.9 * js.EC3()(member, steel, load)
        rest |= {name: np.round(getattr(load, name) * factor) for name in ("N", "My", "Mz")}
        details = js.EC3().explain(member, steel, js.Load(rest["N"], rest["My"], rest["Mz"]))
        given |= {"Mcr": np.minimum(details.Mcr, 1e30), "section_class": details.class_at_load}
    columns = {k: np.broadcast_to(v, COUNT).tolist() for k, v in (sizes | rest | given).items()}
    rows = [{"shape": shape} | {k: v[i] for k, v in columns.items()} for i in range(COUNT)]
    requirements, request = ["--no-deps", "steelsnakes==0.0.1a11"], {"code": code, "rows": rows}
    answer = run_peer("steelsnakes", requirements, "steelsnakes_members.py", request)
    results = [[float(f"{x:.7g}") for x in column] for column in zip(*answer, strict=True)]
    stored = {"section": {k: columns[k] for k in sizes}} | {k: columns[k] for k in rest}
    return stored | dict(zip(RESULTS[code], results, strict=True))


def main() -> None:
    # The formulas need only these two of the peer's many dependencies.
    peer_python("steelsnakes", ["numpy", "pydantic"])
    rng = np.random.default_rng(0)
    cases = {"source": "steelsnakes 0.0.1a11, by python -m validation.codes_reference"}
    for code in RESULTS:
        cases |= {f"{code} {s}": reference(code, s, rng) for s in ("ISection", "RHS", "CHS")}
    lines = (f"{json.dumps(name)}: {json.dumps(case)}" for name, case in cases.items())
    OUTPUT.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
