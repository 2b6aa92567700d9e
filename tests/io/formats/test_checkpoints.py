import equinox as eqx
import pytest

import jaxsteel as js
from jaxsteel.io.formats.checkpoints import Checkpoint, settings_of
from jaxsteel.studies.reliability.estimates import Tally, estimate


def rule(**defaults):
    fields = {"__annotations__": dict.fromkeys(defaults, object), **defaults}
    return type("Rule", (eqx.Module,), fields)()


def test_a_checkpoint_survives_a_new_field_but_no_other_change(tmp_path):
    before = {"method": rule(factor=0.9, annex=None), "variables": {"fy": js.Normal(400, 20)}}
    tally = Tally(0, False, 1.0, 500, 3, 0, 3.0, 3.0)
    Checkpoint(tmp_path / "run.json").record("run", settings_of(before), estimate(tally))

    def resume(**changes):
        return Checkpoint(tmp_path / "run.json").earlier("run", settings_of(before | changes))

    assert resume(method=rule(edition=2022, factor=0.9, annex=None)).state == tally
    for changes in (
        {"method": rule(factor=0.9 + 1e-15, annex=None)},
        {"method": rule(factor=0.9, annex="UK")},
        {"variables": {"fy": js.Lognormal(400, 20)}},
        {"variables": {"fy": js.Normal(400, 20), "t": 4.0}},
    ):
        with pytest.raises(js.InputError, match="another problem"):
            resume(**changes)
