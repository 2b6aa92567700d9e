"""Against OpenTURNS, whose results validation/reliability_reference.py stores."""

import json
import math
from pathlib import Path

import pytest

import jaxsteel as js
from tests.reliability_cases import CASES, arguments

STORED = json.loads(Path(__file__).with_name("openturns-reliability.json").read_text())["results"]

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", CASES)
def test_form_sorm_and_sampling_agree_with_openturns(name):
    g, variables, correlation = arguments(CASES[name])
    peer, second = STORED[name], js.sorm(g, variables, correlation=correlation)
    first = second.form
    assert first.beta == pytest.approx(peer["beta"], abs=1e-5)
    assert [first.design_point[k] for k in variables] == pytest.approx(peer["design_point"], 1e-3)
    if not correlation:  # with correlations, the two programs define importance differently
        importance = [first.importance[k] for k in variables]
        assert importance == pytest.approx(peer["importance"], abs=1e-3)
    assert second.pf == pytest.approx(peer["sorm_pf"], rel=2e-3, abs=0)
    sampled = js.importance_sampling(g, variables, 50_000, correlation=correlation, chunk=8192)
    scatter = math.hypot(sampled.cov, peer["sampled_cov"])
    assert sampled.pf == pytest.approx(peer["sampled_pf"], rel=3 * scatter, abs=0)
