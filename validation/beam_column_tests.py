"""Print test/predicted for every member method on tests of beam-columns.

    python -m validation.beam_column_tests [tests.csv ...]

Hayeck's tests are bundled. Each further file holds members in mm, MPa, kN and kNm, with a column
``source``. The manual's are converted from github.com/RESSLab-Team/resslab-hub-data.
"""

import argparse
from pathlib import Path

import jaxsteel as js

METHODS = {
    "GMNIA": js.GMNIA(),
    'GMNIA, "csm"': js.GMNIA(strain_ratio="csm"),
    "EC3, Annex A": js.EC3(annex="A", transition=False),
    "EC3, Annex B": js.EC3(annex="B"),
    "EC3, 2022": js.EC3(edition=2022),
    "AISC": js.AISC(),
    "OIC": js.OIC(),
}


def cell(method: js.Method, tests: js.Database) -> str:
    """Return the mean, the COV and the least ratio, and how many rows have none."""
    try:
        result = js.assess(method, tests)
    except js.NotCoveredError:
        return "not covered"
    missing = f", {len(tests) - result.count} left out" if result.left_out else ""
    return f"{result.mean:.2f}, {result.cov:.3f}, {result.min:.2f}{missing}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="tables of tests on members")
    bundled = js.database("hollow-tests")
    series = {"Hayeck": bundled[bundled["level"] == "member"]}
    for path in parser.parse_args().files:
        tests = js.read_database(path, units="kN,kNm,mm,MPa")
        series |= {name: tests[tests["source"] == name] for name in dict.fromkeys(tests["source"])}
    print("| Method |", *(f"{name} ({len(tests)}) |" for name, tests in series.items()))
    for name, method in METHODS.items():
        print(f"| {name} |", *(f"{cell(method, tests)} |" for tests in series.values()), flush=True)


if __name__ == "__main__":
    main()
