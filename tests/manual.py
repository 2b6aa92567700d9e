"""The Python examples in a page of Markdown, and how they are run."""

import re
import sys
import types
from pathlib import Path

import jax

ROOT = Path(__file__).parent.parent


def read(page):
    return page.read_text(encoding="utf-8")


def examples(text):
    return re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def run_examples(name, blocks, monkeypatch):
    """A page's blocks share one module, and run in JAX's default precision, as a reader's would."""
    module = types.ModuleType("example")
    monkeypatch.setitem(sys.modules, "example", module)
    jax.config.update("jax_enable_x64", False)
    try:
        for block in blocks:
            exec(compile(block, name, "exec"), vars(module))
    finally:
        jax.config.update("jax_enable_x64", True)
    return vars(module)
