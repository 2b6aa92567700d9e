"""Several devices, and two processes on loopback, give the results of one device."""

import contextlib
import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.execution import jobs

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def expected():
    return jobs.results()


def run_together(folder, *argument_lists):
    """Return what each process prints last. A full pipe would stall them, so they write files."""
    options = {"env": os.environ | {"JAX_PLATFORMS": "cpu"}, "cwd": Path(__file__).parents[2]}
    outputs = [folder / f"{rank}.txt" for rank in range(len(argument_lists))]
    with contextlib.ExitStack() as stack:
        processes = []
        for arguments, output in zip(argument_lists, outputs, strict=True):
            command = [sys.executable, "-m", "tests.execution.jobs", *map(str, arguments)]
            process = subprocess.Popen(
                command, stdout=stack.enter_context(output.open("w")), **options
            )
            processes.append(stack.enter_context(process))
            stack.callback(process.kill)
        assert [process.wait(timeout=200) for process in processes] == [0] * len(processes)
    return [json.loads(output.read_text().splitlines()[-1]) for output in outputs]


def assert_same(found, expected):
    assert found["counts"] == expected["counts"]
    for name, value in found.items():
        np.testing.assert_allclose(value, expected[name], rtol=1e-10, err_msg=name)


def test_three_devices(expected, tmp_path):
    ((devices, found),) = run_together(tmp_path, [3])
    assert devices == 3 and found.keys() == expected.keys()
    assert_same(found, expected)


def test_two_processes_with_two_devices_each(expected, tmp_path):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    for devices, found in run_together(tmp_path, [2, port, 0], [2, port, 1]):
        assert devices == 4
        assert_same(found, expected)
