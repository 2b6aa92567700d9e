import jax
import numpy as np

import jaxsteel as js
from jaxsteel.core.explanation import Step


def test_inputs_show_their_numbers():
    assert repr(js.CHS(168.3, 5)) == "CHS(d=168.3, t=5, process='hot-rolled')"
    assert repr(js.Load(np.arange(99.0))) == "Load(N=[0, 1, 2, ..., 96, 97, 98], My=0, Mz=0)"


def test_an_explanation_shows_units_sources_and_flags():
    details = js.Explanation(2.0, js.Flag.NET_TENSION, [Step("M", 5e6, "Nmm", "n < 1")])
    lines = [" ".join(line.split()) for line in repr(details).splitlines()]
    assert (lines[0], lines[-1]) == ("M 5 kNm n < 1", "flags NET_TENSION")
    assert "n &lt; 1" in details._repr_html_()


def test_showing_a_tracer_does_not_fail():
    shown = []
    jax.eval_shape(lambda x: shown.extend(map(repr, (js.Explanation(x), js.Load(x)))), 1.0)
    assert [text.split("(")[0] for text in shown] == ["Explanation", "Load"]
