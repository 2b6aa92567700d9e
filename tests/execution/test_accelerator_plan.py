"""The accelerator's plan, forced on the CPU: its results, and its transfers."""

import contextlib
import re

import jax
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.execution.plan import Plan, using
from jaxsteel.studies.calibration.criteria import Loss
from jaxsteel.studies.calibration.model import Model
from jaxsteel.studies.calibration.objective import Objective
from jaxsteel.studies.predictions import prepare
from tests.studies.tubes import Curve, tubes

SMALL, CARD = Plan(memory=2**23), Plan(memory=2**34)
"""The first cuts a few rows into several blocks and groups."""
STEEL = js.Material(355, 490)


def case(count, member=False):
    """Half of the webs are so thin that the table of local buckling lacks them."""
    rng = np.random.default_rng(0)
    tw = np.where(np.arange(count) % 2, 7.0, 7.0 if member else 1.5)
    section = js.ISection(rng.uniform(250, 350, count), 150, tw, 12, 10)
    load = js.Load(*rng.uniform(0.1, 1, (3, count)) * [[400e3], [60e6], [9e6]])
    return js.Member(section, 4000, torsion_restrained=True) if member else section, STEEL, load


@pytest.mark.parametrize(
    ("method", "count", "plan"),
    [
        pytest.param(js.LocalBuckling(), 700, SMALL, id="strips"),
        pytest.param(js.Plastic(), 4100, CARD, id="Plastic", marks=pytest.mark.slow),
        pytest.param(js.CSM(), 4500, SMALL, id="CSM", marks=pytest.mark.slow),
        pytest.param(js.StrainLimited(), 70, SMALL, id="StrainLimited", marks=pytest.mark.slow),
        pytest.param(js.GMNIA(), 19, SMALL, id="GMNIA", marks=pytest.mark.slow),
        pytest.param(js.LocalGMNIA(), 5, CARD, id="LocalGMNIA", marks=pytest.mark.slow),
    ],
)
def test_the_results_are_those_of_the_cpu(method, count, plan):
    inputs = case(count, member=isinstance(method, js.GMNIA))
    expected = method(*inputs)
    with using(plan):
        found = method(*inputs)
    assert np.isfinite(expected).all()
    np.testing.assert_allclose(found, expected, rtol=1e-6)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("options", [{"folds": 2}, {"gamma_M": 1.0}, {"batch_size": 40}], ids=str)
def test_a_fit_gives_the_same_coefficients(options):
    database = tubes(Curve(factor=0.3, exponent=1.2), scatter=0.02)
    expected = js.fit(Curve(), database, steps=150, **options)
    with using(Plan(memory=2**17)):
        found = js.fit(Curve(), database, steps=150, **options)
    assert found.coefficients == pytest.approx(expected.coefficients, rel=1e-6)


def test_sizing_and_sampling_give_the_same_results():
    def results():
        g = js.LimitState(js.Elastic(), js.CHS(200, 5), STEEL, js.Load(9e5))
        failures = js.monte_carlo(g, {"fy": js.Normal(355, 30)}, 20_000).failures
        return failures, js.lightest(js.Elastic(), "IPE", STEEL, js.Load(My=1e8)).name

    expected = results()
    with using(SMALL):
        assert results() == expected


@contextlib.contextmanager
def transfers(capfd, monkeypatch):
    """Collect the uploads, from JAX's log, and the size of each array that comes down.

    A CPU logs no download, so those are caught where NumPy is handed a device's array.
    """
    up, down = [], []

    def counted(convert):
        def fetch(x, *arguments, **options):
            down.extend(each.size for each in jax.tree.leaves(x) if isinstance(each, jax.Array))
            return convert(x, *arguments, **options)

        return fetch

    capfd.readouterr()
    with monkeypatch.context() as patch, jax.transfer_guard_host_to_device("log_explicit"):
        for owner, name in ((np, "asarray"), (np, "array"), (np, "where"), (jax, "device_get")):
            patch.setattr(owner, name, counted(getattr(owner, name)))
        yield up, down
    up.extend(re.findall("host-to-device transfer", capfd.readouterr().err))


def test_a_batch_goes_up_once_and_stays(capfd, monkeypatch):
    inputs = js.CHS(200, np.linspace(4, 8, 20_000)), STEEL, js.Load(np.linspace(1e5, 1e6, 20_000))
    with transfers(capfd, monkeypatch) as (up, down):
        js.Elastic()(*inputs)
    assert up and sum(down) >= 20_000, "the count must see the CPU's chunks"
    with using(SMALL):
        js.Elastic()(*inputs)
        with transfers(capfd, monkeypatch) as (up, down):
            js.Elastic()(*inputs)
    assert len(up) <= len(jax.tree.leaves(inputs)) + 2  # two more say where to cut the padding
    assert not down


def test_a_step_of_a_fit_moves_no_row(capfd, monkeypatch):
    database = tubes(Curve(), scatter=0.02, rows=3000)
    with using(SMALL):
        model = Model(Curve(), [0, 1, 2], prepare(Curve(), database).parts, 3000)
        loss = Loss(jax.numpy.full(3000, 1 / 3000), "log", np.zeros(()), np.zeros(()))
        objective = Objective(model, loss, np.ones(3, bool), lambda: None)
        first = objective(model.initial)
        with transfers(capfd, monkeypatch) as (up, down):
            point = objective(1.1 * model.initial)
            model.watch_for_jumps(first.linear, point.linear)
            assert objective.gain(point) > point.noise
    assert all(
        isinstance(x, jax.Array)
        for x in jax.tree.leaves([model.chunks[0][1].inputs, point.linear[1:]])
    )
    assert 0 < len(up) <= 12  # coefficients and constants
    assert 0 < max(down) <= 3 * 3
