import ast
import importlib
import os
import shutil
import subprocess
import sys

import pytest

from tests.helpers import DATA, ROOT
from tests.interface import interface

LAYERS = "model properness solvers feasibility planning scenarios"
LAYERS += " formats,plotting testing,experiments cli"


def test_imports_run_one_way():
    depth = {name: k for k, layer in enumerate(LAYERS.split()) for name in layer.split(",")}
    for path in (ROOT / "iagraph").glob("*/*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("iagraph."):
                assert depth[node.module.split(".")[1]] <= depth[path.parent.name], (
                    path,
                    node.module,
                )


@pytest.mark.parametrize("package", ["", ".scenarios", ".testing", ".experiments", ".plotting"])
def test_every_public_name_loads_and_is_in_the_manual(package):
    module, manual = (
        importlib.import_module(f"iagraph{package}"),
        (ROOT / "docs" / "api.md").read_text(encoding="utf-8"),
    )
    for name in module.__all__:
        assert getattr(module, name).__doc__, name
        assert f"{name}`" in manual


def test_the_public_interface_is_the_recorded_one():
    """Programs rely on every line. It may grow; `python -m tests.interface` prints the record."""
    assert list(interface()) == (DATA / "interface.txt").read_text(encoding="utf-8").splitlines()


def test_it_compiles_where_no_cache_can_be_written(tmp_path):
    shutil.copytree(
        ROOT / "iagraph", tmp_path / "iagraph", ignore=shutil.ignore_patterns("__pycache__")
    )
    blocked = tmp_path / "iagraph" / "properness" / "__pycache__"
    blocked.touch()  # a file in the folder's place stops even root
    environment = os.environ | dict.fromkeys(
        ["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked)
    )
    command = [sys.executable, "-m", "iagraph", "check", "(60x60,1)^120"]
    assert b"deficit 120" in subprocess.check_output(command, cwd=tmp_path, env=environment)
