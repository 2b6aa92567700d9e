"""Store OpenTURNS's results for the tests, and print ours beside them.

With ``--stored``, the peer is not run.
"""

import json
import sys

import jaxsteel as js
from benchmarks.harness import HERE, run_peer
from tests.reliability_cases import CASES, arguments, for_peer

STORED = HERE.parent / "tests" / "validation" / "openturns-reliability.json"
SAMPLES = 400_000


def store() -> None:
    """Run the peer on every case."""
    problems = [for_peer(case) for case in CASES.values()]
    request = {"work": "reference", "problems": problems, "samples": SAMPLES}
    found = run_peer("openturns", ["openturns"], "openturns_reliability.py", request)
    command = "python -m validation.reliability_reference"
    document = {
        "made_by": f"{command}, OpenTURNS {found['version']}",
        "results": dict(zip(CASES, found["results"], strict=True)),
    }
    STORED.write_text(json.dumps(document, indent=1) + "\n")


def main() -> None:
    """Print a row for each case: FORM's β, then pf by SORM and by sampling, ours first."""
    if "--stored" not in sys.argv:
        store()
    for name, peer in json.loads(STORED.read_text())["results"].items():
        g, variables, correlation = arguments(CASES[name])
        second = js.sorm(g, variables, correlation=correlation)
        weighted = js.importance_sampling(g, variables, SAMPLES, correlation=correlation)
        subset = js.subset_simulation(g, variables, correlation=correlation)
        cells = [
            name,
            f"{second.form.beta:.5f} / {peer['beta']:.5f}",
            f"{second.pf:.4g} / {peer['sorm_pf']:.4g}",
            f"{weighted.pf:.4g} / {peer['sampled_pf']:.4g} ({peer['sampled_cov']:.1%})",
            f"{subset.pf:.3g} ({subset.cov:.0%})",
        ]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
