"""A batch, a sampling run and a fit, whose results must not depend on the devices.

As a program, it takes the number of CPU devices, and then a port and a rank for two processes.
"""

import json
import sys

import jax
import numpy as np
from jax.experimental.multihost_utils import process_allgather

import jaxsteel as js
from jaxsteel.execution.plan import Plan, using
from jaxsteel.studies.calibration.model import Model
from jaxsteel.studies.predictions import prepare
from tests.studies.tubes import Curve, tubes

ROWS = 1200


def batch():
    rng, method, steel = np.random.default_rng(0), js.Plastic(), js.Material(355)
    inputs = js.CHS(200, rng.uniform(3, 12, ROWS)), js.Load(4e5, rng.normal(size=ROWS) * 4e7)
    found = {"host": method(inputs[0], steel, inputs[1])}

    def total(fy, section, load):
        return js.Elastic()(section, js.Material(fy), load).sum()

    for kind in (jax.sharding.AxisType.Auto, jax.sharding.AxisType.Explicit):
        mesh = jax.make_mesh((jax.device_count(),), ("x",), axis_types=(kind,))
        rows = jax.NamedSharding(mesh, jax.P("x"))
        section, load = jax.tree.map(
            lambda x, s=rows: jax.device_put(x, s) if x.ndim else x, inputs
        )
        R = js.Elastic()(section, steel, load)
        assert len(R.sharding.device_set) == jax.device_count()
        found[f"{kind} sharded"] = process_allgather(R, tiled=True)
        with jax.set_mesh(mesh):
            found[f"{kind} slope"] = jax.jit(jax.grad(total))(355.0, section, load)
    return found


def sampling():
    def g(t, N):
        return js.Elastic()(js.CHS(200, t), js.Material(355), js.Load(N)) - 1

    variables = {"t": js.Normal(5, 0.2), "N": js.Gumbel(800e3, 100e3)}
    runs = [js.monte_carlo(g, variables, 50_000, chunk=1024, target_cov=x) for x in (None, 0.05)]
    return {"counts": [[each.samples, each.failures] for each in runs]}


def fit():
    database = tubes(Curve(factor=0.3, exponent=1.2), scatter=0.02, rows=5000)
    parts = prepare(Curve(), database).parts
    (_, chunk), *_ = Model(Curve(), [0], parts, len(database)).chunks
    assert (chunk.sharding.num_devices if chunk.sharding else 1) == jax.device_count()
    result = js.fit(Curve(), database, ["factor", "exponent"])
    return {"coefficients": list(result.coefficients.values()), "COV": result.after.cov}


def under_a_mesh(kind):
    """The caller's mesh has its own name and order. Some numbers are made under it."""
    mesh = jax.make_mesh((jax.device_count(),), ("x",), (kind,), devices=jax.devices()[::-1])
    with jax.set_mesh(mesh):
        tube, N = js.CHS(200, jax.numpy.asarray(5.0)), np.linspace(1e5, 1e6, 5000)
        found = {
            "rows": js.Plastic()(tube, js.Material(355), js.Load(N)),
            "JAX rows": js.Plastic()(tube, js.Material(355), js.Load(jax.numpy.asarray(N))),
            "surface": js.surface(js.Elastic(), tube, js.Material(355))(js.Load(N)),
            "lightest": js.lightest(js.Elastic(), "IPE", "S355", js.Load(N)).area,
        }
        one, variables = jax.numpy.ones(()), {"R": js.Normal(5, 1), "S": js.Normal(2, 0.5)}
        for study in (js.form, js.importance_sampling, js.subset_simulation):
            found[study.__name__] = study(lambda R, S: R - one * S, variables).beta
        return {f"{name} under {kind}": x for name, x in (found | sampling() | fit()).items()}


def results():
    found = batch() | sampling() | fit()
    with using(Plan(memory=2**22)):
        found |= {f"{name}, accelerator": x for name, x in (batch() | fit()).items()}
    if jax.process_count() == 1:
        found |= under_a_mesh(jax.sharding.AxisType.Auto)
        found |= under_a_mesh(jax.sharding.AxisType.Explicit)
    return {name: np.asarray(x).tolist() for name, x in found.items()}


if __name__ == "__main__":
    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_num_cpu_devices", int(sys.argv[1]))
    if sys.argv[2:]:
        address, rank = f"127.0.0.1:{sys.argv[2]}", int(sys.argv[3])
        jax.distributed.initialize(address, 2, rank, coordinator_bind_address=address)
    print(json.dumps([jax.device_count(), results()]))
