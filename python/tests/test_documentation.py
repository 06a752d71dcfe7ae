import doctest
import importlib
import pkgutil
import re
import subprocess
import sys

import pytest
from conftest import ROOT

import rdfhom

MODULES = ["rdfhom", *(f"rdfhom.{module.name}" for module in pkgutil.iter_modules(rdfhom.__path__))]


def test_the_examples_in_docstrings_run():
    modules = map(importlib.import_module, MODULES)
    results = [doctest.testmod(module, extraglobs={"rdfhom": rdfhom}) for module in modules]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 30


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/tour.md"])
def test_the_examples_in_the_manual_run(page):
    blocks = re.findall(r"^```pycon\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    result = doctest.DocTestRunner().run(test)
    assert result.attempted and not result.failed


def test_the_stubs_match_the_native_module():
    command = [
        sys.executable,
        "-m",
        "mypy.stubtest",
        "rdfhom._native",
        "--mypy-config-file",
        "pyproject.toml",
    ]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
