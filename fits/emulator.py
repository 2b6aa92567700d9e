"""Train the bundled networks of `jaxsteel.Emulator`.

    python -m fits.section_gmnia --start 20000 --stop 100000 --imperfections --output more.parquet
    python -m fits.emulator section-gmnia more.parquet

Only the rows whose ``split`` is "train" are used.
"""

import argparse
from pathlib import Path

import numpy as np

import jaxsteel as js
from jaxsteel.methods.emulator.network import FILE
from jaxsteel.studies.training import train_networks

BUNDLED = Path(js.__file__).parent / "data" / FILE


def read(sources: list[str], split: str) -> js.Database:
    """Return one side of the split, from files and bundled databases."""
    first, *rest = (js.read_database(x) if Path(x).exists() else js.database(x) for x in sources)
    rows = sum(rest, first)
    return rows[rows["split"] == split]


def main() -> None:
    parser = argparse.ArgumentParser("python -m fits.emulator", description=__doc__)
    parser.add_argument("sources", nargs="+", help="files, or bundled names")
    parser.add_argument("--steps", type=int, default=20_000)
    options = parser.parse_args()
    rows = read(options.sources, "train")
    print(rows)
    arrays = {
        f"{name}.{part}": getattr(network, part).astype(np.float32)
        for name, network in train_networks(rows, options.steps, seed=0).items()
        for part in ("weights", "limits")
    }
    np.savez_compressed(BUNDLED, **arrays)


if __name__ == "__main__":
    main()
