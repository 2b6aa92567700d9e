import json
from importlib import metadata
from pathlib import Path

import jax
import numpy as np
import pytest

import jaxsteel as js
from jaxsteel.io.formats import coefficients as files
from tests.studies.tubes import Curve, line, tubes

VERSION_1 = Path(__file__).with_name("coefficients-v1.json")
STEEL = js.Material(400, 500)
laws = js.laws

METHODS = [
    lambda: js.replace(js.CSM(interaction="liew-gardner"), {"base_curve.factor": 0.1 + 0.2}),
    lambda: js.CSM(continuous=True, exact_bending=True, gamma_M0=1.1),
    lambda: js.replace(js.OIC(simplified=True), {"cold_member.alpha_comp[2]": 0.3}),
    lambda: js.EC3(annex="A", Cm="austin", transition=False, gamma_M1=1.1),
    lambda: js.EC3(edition=2022),
    lambda: js.AISC(phi_c=0.9),
    js.EC3,
    js.Elastic,
    js.Plastic,
    js.LocalBuckling,
    js.GMNIA,
    lambda: js.GMNIA(bow=0.002, stations=9, residual_stresses=None, density=0.7),
    lambda: js.GMNIA(law=laws.LinearHardening(Esh=4200, plateau=10), corner=laws.Rossi()),
    lambda: js.StrainLimited(js.CSM(continuous=True), web=STEEL),
    lambda: js.StrainLimited(8, residual_stresses=laws.TubeResidual(corner=-0.5)),
    *(
        lambda law=law, given=given: js.StrainLimited(law=getattr(laws, law)(*given))
        for law in laws.__all__
        if isinstance(getattr(laws, law), type) and laws.Law in getattr(laws, law).__mro__[1:]
        for given in ([], [STEEL])
    ),
]


@pytest.mark.parametrize("build", METHODS)
def test_every_method_comes_back_exactly(tmp_path, build):
    method, path = build(), tmp_path / "method.json"
    js.save(method, path)
    loaded = js.load(path)
    assert jax.tree.structure(loaded) == jax.tree.structure(method)
    jax.tree.map(np.testing.assert_array_equal, loaded, method)
    assert "jaxsteel." not in path.read_text()


def test_a_version_1_file_still_opens():
    method = js.load(VERSION_1)
    assert type(method) is js.CSM and method.continuous
    changed = json.loads(VERSION_1.read_text())["coefficients"]
    assert js.coefficients(method) == js.coefficients(js.CSM(continuous=True)) | changed


def test_a_fit_records_its_data_its_settings_and_the_version(tmp_path):
    database, path = tubes(line, 0.05), tmp_path / "fit.json"
    result = js.fit(line, database, weights=database["t"], bootstrap=40, seed=3)
    js.save(result, path)
    document = json.loads(path.read_text(encoding="utf-8"))
    assert document["jaxsteel_version"] == metadata.version("jaxsteel")
    assert document["fit"]["data"]["sha256"] == database.hash
    settings = document["fit"]["settings"]
    assert (settings["seed"], settings["annex_d"]["overstrength"]) == (3, 1.16)
    assert settings["weights"].startswith("120 values with SHA-256")
    assert document["fit"]["intervals"]["slope"] == list(result.intervals["slope"])
    assert js.coefficients(js.load(path, like=line)) == result.coefficients


def test_a_users_module_needs_its_like(tmp_path):
    path = tmp_path / "curve.json"
    js.save(Curve(height=1.2), path)
    assert js.load(path, like=Curve()).height == 1.2
    for like, message in [(None, "like="), (line, "not for line"), (Curve(label="x"), "label")]:
        with pytest.raises(js.InputError, match=message):
            js.load(path, like=like)


def test_a_subclass_is_not_taken_for_the_built_in_method(tmp_path):
    js.save(type("CSM", (js.CSM,), {})(), tmp_path / "own.json")
    with pytest.raises(js.InputError, match="user's own"):
        js.load(tmp_path / "own.json")


def test_a_method_that_a_file_cannot_describe_is_not_saved(tmp_path):
    class Own(laws.ElasticPlastic):
        pass

    with pytest.raises(js.InputError, match="cannot describe"):
        js.save(js.StrainLimited(law=Own()), tmp_path / "own.json")
    assert not list(tmp_path.iterdir())


def test_a_bundled_file_opens_by_name(monkeypatch):
    monkeypatch.setattr(files, "bundled", lambda: {"csm-example": VERSION_1})
    assert js.load("csm-example").continuous
    with pytest.raises(js.InputError, match="bundled names are csm-example"):
        js.load("csm-other")


def edited(tmp_path, **changes):
    path = tmp_path / "edited.json"
    document = json.loads(VERSION_1.read_text()) | changes
    path.write_text(json.dumps({k: v for k, v in document.items() if v is not None}))
    return path


def test_a_file_from_an_unconverged_fit_warns(tmp_path):
    with pytest.warns(RuntimeWarning, match="did not converge"):
        js.load(edited(tmp_path, fit={"converged": False}))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": 2}, "later release"),
        ({"format": None}, "not a coefficient file"),
        ({"coefficients": None}, "lacks the key"),
        ({"coefficents": {}}, "not one of a file's keys"),
        ({"coefficients": [1]}, "cannot be"),
        ({"coefficients": {"base_curve.factor": -1}}, "must be finite and lie"),
        ({"coefficients": {"base_curve.factor": float("nan")}}, "= nan"),
        ({"coefficients": {"base_curve.factor": "0.3"}}, "must be a number"),
        ({"coefficients": {"base_curve.factor": None}}, "must be a number"),
        ({"coefficients": {"base_curve.fact": 0.3}}, "no coefficient"),
        ({"method": "collections.Counter"}, "must be one of"),
        ({"method": "save"}, "must be one of"),
        ({"options": {"smooth": True}}, "no option 'smooth'"),
        ({"options": {"continuous": "yes"}}, "continuous = 'yes'"),
        ({"options": {"continuous": {"type": "default_law"}}}, "an option cannot be"),
        ({"options": {"continuous": {"type": ["CSM"]}}}, "an option cannot be"),
        ({"options": {"continuous": {"type": "QuadLinear", "options": {"fy": 1}}}}, "QuadLinear"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, changes, message):
    with pytest.raises(js.InputError, match=f"edited.json: .*{message}"):
        js.load(edited(tmp_path, **changes))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"N,My\n1,2", "not JSON"),
        (b"\xff\x00\xfe", "not JSON"),
        (b'{"method": 1, "method": 2}', "given twice"),
        (b"[" * 10**5, "nested too deeply"),
        (b" " * (2**24 + 1), "at most 16 MB"),
    ],
    ids=range(5),
)
def test_other_files_are_refused(tmp_path, data, message):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(js.InputError, match=message):
        js.load(tmp_path / "file")
