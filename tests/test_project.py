"""The layout, the installed package, and the commands that the manual shows."""

import ast
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from support import CHECKOUT

LAYERS = ["instances", "modelgen", "pipelines", "cli"]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    imported = set()
    for path in (CHECKOUT / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported |= {f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".") for alias in node.names}
    used = {name.split(".")[1] for name in imported if name.startswith("lagflow.")}
    assert layer in used <= set(LAYERS[: LAYERS.index(layer) + 1])


@pytest.mark.parametrize("layer", LAYERS)
def test_every_source_file_is_installed(layer):
    def files(folder):
        return {
            path.relative_to(folder)
            for path in folder.rglob("*")
            if path.suffix in (".py", ".jinja", ".typed", ".toml")
        }

    assert files(Path(import_module(f"lagflow.{layer}").__file__).parent) == files(CHECKOUT / layer)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (CHECKOUT / page).read_text(), re.DOTALL)


def shell(command):
    done = subprocess.run(["bash", "-eo", "pipefail", "-c", command], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_readmes_commands(here):
    """Setting up and testing are what brought us here, so of those two lines only lagflow's own part runs."""
    shutil.copytree(CHECKOUT / "examples", "examples")
    lines = [line.rpartition(".venv/bin/")[2] for block in blocks("README.md", "sh") for line in block.splitlines()]
    printed = [shell(line) for line in lines if line.startswith("lagflow ")]
    assert len(printed) >= 5
    assert printed[0].splitlines()[:3] == blocks("README.md", "text")[0].splitlines()[:3]


def test_the_counterexamples_in_the_manual(here):
    [commands] = blocks("docs/models.md", "sh")
    assert re.findall(r"^(\w+): total tardiness (\d+)", shell(commands), re.MULTILINE) == [
        ("Feasible", "21"),
        ("Optimal", "20"),
    ]


def test_the_python_examples(here):
    shutil.copytree(CHECKOUT / "examples", "examples")
    program = "\n".join(blocks("docs/python.md", "python"))
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == re.findall(r"print\(.*# (.*)", program)


def test_every_link_in_the_manual_leads_somewhere():
    for page in [CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)
