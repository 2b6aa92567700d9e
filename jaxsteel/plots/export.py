"""A surface as a file: a page that rotates it, a mesh, or a table of its points."""

import base64
import hashlib
import json
import re
from collections.abc import Iterable
from html import escape
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np

from jaxsteel.core.display import flag_names
from jaxsteel.io.output.files import TABLE_SUFFIXES, PathLike, atomic, check_output, write_table
from jaxsteel.io.output.summaries import Table
from jaxsteel.model.loads import Load
from jaxsteel.plots.boundary import AXES
from jaxsteel.plots.report import markup
from jaxsteel.plots.scene import Scene, utilisation_text
from jaxsteel.plots.solid import extent
from jaxsteel.plots.style import colour

SURFACE_SUFFIXES = (".html", ".obj", *TABLE_SUFFIXES)
_LISTED_LOADS = 20


def write_surface(
    methods: Any, section: Any, material: Any, loads: Load | None = None, *, path: PathLike
) -> None:
    """Write the N–My–Mz surfaces, in kN and kNm, in the format of the path's suffix.

    ``.html`` is a page that rotates them with the loads, and needs no network. ``.obj`` is a mesh
    of triangles. ``.csv``, ``.tsv``, ``.xlsx`` and ``.parquet`` list the mesh's points.

    >>> write_surface([CSM(), EC3()], section, steel, loads, path="surface.html")
    """
    check_output(path, suffixes=SURFACE_SUFFIXES)
    write_scene(Scene(methods, section, material, loads), path)


def write_scene(scene: Scene, path: PathLike) -> None:
    """Write a scene in the format of the path's suffix."""
    suffix = Path(path).suffix.lower()
    if suffix in TABLE_SUFFIXES:
        write_table(path, _points(scene))
        return
    text = _page(scene) if suffix == ".html" else "\n".join(_wavefront(scene)) + "\n"
    with atomic(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def _points(scene: Scene) -> dict[str, Any]:
    traces = {label: each.mesh()[0] for label, each in scene.boundaries.items()}
    points = np.concatenate([each.points for each in traces.values()])
    return {
        "method": [label for label, each in traces.items() for _ in each.flags],
        **dict(zip(AXES, points.T, strict=True)),
        "flags": [flag_names(bits) for each in traces.values() for bits in each.flags],
    }


def _wavefront(scene: Scene) -> Iterable[str]:
    yield f"# {', '.join(AXES)}; compression is positive"
    first = 1
    for label, boundary in scene.boundaries.items():
        (points, _), triangles = boundary.mesh()
        yield "o " + re.sub(r"[^\w.]+", "_", label)
        yield from ("v {:.8g} {:.8g} {:.8g}".format(*point) for point in points)
        yield from ("f {} {} {}".format(*corners) for corners in triangles + first)
        first += len(points)


def _page(scene: Scene) -> str:
    methods = []
    for index, (label, boundary) in enumerate(scene.boundaries.items()):
        (points, _), triangles = boundary.mesh()
        methods.append(
            {
                "label": scene.caption(label),
                "colour": colour(index),
                "points": points.round(4).tolist(),
                "triangles": triangles.tolist(),
            }
        )
    verdicts = zip(scene.loads.tolist(), scene.names, scene.worst, strict=True)
    loads = [
        {"point": point, "text": f"{name}: {utilisation_text(worst)}", "passes": bool(worst <= 1)}
        for point, name, worst in verdicts
    ]
    content = {"methods": methods, "loads": loads, "extent": extent(scene).tolist(), "axes": AXES}
    script = resources.files("jaxsteel.plots").joinpath("viewer.js").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    scene_text = escape(json.dumps(content, separators=(",", ":")))
    parts = [
        markup.bullets([*scene.title, *scene.notes()]),
        '<div id="methods"></div>',
        f'<canvas id="view" tabindex="0" data-scene="{scene_text}"></canvas>',
        markup.paragraph(
            "Drag or use the arrow keys to rotate, and + and − to zoom. Compression is positive. "
            "A red cross is a load that at least one of the methods fails, shown or not."
        ),
        _load_table(scene) if scene.count else "",
        f"<script>{script}</script>",
    ]
    return markup.document("Failure surface", parts, script_digest=digest)


def _load_table(scene: Scene) -> str:
    header = ["", *AXES, *(f"utilisation, {label}" for label in scene.boundaries)]
    rows = [
        [name, *(f"{force:.2f}" for force in point), *map(utilisation_text, utilisations)]
        for name, point, utilisations in zip(
            scene.names[:_LISTED_LOADS], scene.loads, scene.utilisations.T, strict=False
        )
    ]
    return markup.heading("Governing loads") + markup.table(Table(header, rows))
