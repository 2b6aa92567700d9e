"""Members in one array shape, so that the tests of `GMNIA` share their compilations."""

import json
from pathlib import Path

import jax
import numpy as np

import jaxsteel as js

ROWS = 16
IPE_200 = js.ISection(h=200, b=100, tw=5.6, tf=8.5, r=12)
HEB_300 = js.ISection(h=300, b=300, tw=11, tf=19, r=27)
STEEL = js.Material(fy=235)


def analyse(section, length, load, material=STEEL, *, residual=1.0, bow=1e-3, limit=15, **options):
    """Explain up to 16 elastic-plastic rows of an I-section or an RHS that cannot twist.

    ``residual`` scales the usual pattern. A span share adds a point load to an I-section, and a
    uniform load to an RHS.
    """
    if isinstance(section, js.ISection):
        pattern, kind = js.laws.LinearResidual(reference=235 * residual), "point"
    else:
        pattern, kind = js.laws.TubeResidual(corner=0.5 * residual), "uniform"
    method = js.GMNIA(bow, limit, law=js.laws.ElasticPlastic(), residual_stresses=pattern)
    defaults = {"span_share_y": 0, "span_share_z": 0, "transverse_y": kind, "transverse_z": kind}
    defaults |= {"buckling_length_y": length, "buckling_length_z": length}
    member = js.Member(section, length, torsion_restrained=True, **defaults | options)
    return in_rows(method, member, material, load)


def analyse_free(section, length, load, material, *, residual=1.0, bow=1e-3, twist=0, **options):
    """Explain up to 16 rows of a rolled I-section that is free to twist, with the usual law.

    A span share adds a uniform load, or a point load where ``bays`` gives the lateral braces'
    and the twist braces' numbers of bays.
    """
    defaults = {"span_share_y": 0, "transverse_y": "uniform"}
    if "bays" in options:
        lengths = length / np.asarray(options.pop("bays"), float)
        defaults |= {"buckling_length_z": lengths[0], "buckling_length_lt": lengths[1]}
        defaults["transverse_y"] = "point"
    pattern = js.laws.LinearResidual(reference=235 * residual)
    method = js.GMNIA(bow, residual_stresses=pattern, twist=twist)
    return in_rows(method, js.Member(section, length, **defaults | options), material, load)


def in_rows(*inputs):
    """Explain a method's rows in a batch of 16."""
    (count,) = np.broadcast_shapes((1,), *map(np.shape, jax.tree.leaves(inputs)))
    method, *arguments = jax.tree.map(lambda x: np.resize(np.broadcast_to(x, count), ROWS), inputs)
    return jax.tree.map(lambda x: np.asarray(x)[:count], method.explain(*arguments))


def length_for(section, slenderness, axis="z"):
    """Return the length that gives the slenderness about the axis, in `STEEL`."""
    p = section.properties
    radius = np.sqrt((p.Iz if axis == "z" else p.Iy) / p.A)
    return np.asarray(slenderness) * np.pi * radius * np.sqrt(STEEL.E / STEEL.fy)


def opensees_cases(shape):
    """Return the stored OpenSeesPy cases of one shape, as columns."""
    stored = json.loads((Path(__file__).parent / "validation/opensees-members.json").read_text())
    cases = [case for case in stored["cases"] if case["shape"] == shape]
    return {name: np.array([case[name] for case in cases]) for name in cases[0]}
