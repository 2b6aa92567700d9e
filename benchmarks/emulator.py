"""`Emulator` with a different section in every row, beside metku."""

import functools

import jax
import numpy as np

import jaxsteel as js
from benchmarks.harness import report, timed
from benchmarks.rows import varied, worst_error
from benchmarks.surfaces import PEER_LOADS, STEEL, metku_rate

ROWS, ANALYSED = 10**6, 200


def main() -> None:
    beams, load = varied(ROWS)
    tubes = js.RHS(beams.h, beams.b, beams.tw)
    metku = "metku", metku_rate(np.asarray(load.N[:PEER_LOADS]), np.asarray(load.My[:PEER_LOADS]))
    for name, section in {"I": beams, "RHS": tubes}.items():
        inputs = jax.device_put((section, STEEL, load))
        seconds, first = timed(functools.partial(js.Emulator(), *inputs))
        few = jax.tree.map(lambda x: x[:ANALYSED] if x.ndim else x, inputs)
        error = worst_error(js.Emulator()(*inputs), np.asarray(js.LocalGMNIA()(*few)))
        report(f"`Emulator`, {name}", ROWS / seconds, *metku, 10, error, first)


if __name__ == "__main__":
    main()
