"""The manual's code runs and is well typed, its links lead somewhere, and it leaves nothing out."""

import inspect
import re
import subprocess
import sys

import matplotlib.pyplot as plt
import pytest
from helpers import ROOT

import limitkit as lk

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SNIPPETS = {
    f"{page.stem.replace('-', '_').lower()}_{number}": code
    for page in PAGES
    for number, code in enumerate(
        re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL), start=1
    )
}

EVERYDAY_USE = """
import limitkit as lk

sand = lk.Layer(unit_weight=20, friction_angle=30)
problem = lk.Problem(wall=lk.Wall(height=6), layer=[sand], load=[lk.UniformLoad(pressure=5)])
height: float = lk.load_problem("two-sands").wall.height
thrust: float = lk.solve(problem).thrust.horizontal
"""


@pytest.fixture(scope="module")
def reference():
    pytest.importorskip("mkdocstrings")
    from docs import api_reference

    return api_reference


def run_module(*arguments):
    command = [sys.executable, "-m", *map(str, arguments)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("name", SNIPPETS)
def test_a_snippet_runs_and_prints_no_nan(name, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(SNIPPETS[name], {"__name__": "snippet"})
    plt.close("all")
    assert not re.search(r"\bnan\b", capsys.readouterr().out)


@pytest.mark.slow
@pytest.mark.parametrize("checker", ["mypy", "basedpyright"])
def test_the_snippets_pass_a_type_checker(checker, tmp_path):
    pytest.importorskip(checker)
    programs = SNIPPETS | {"everyday_use": EVERYDAY_USE}
    for name, code in programs.items():
        (tmp_path / f"snippet_{name}.py").write_text(code, "utf-8")
    if checker == "mypy":
        (tmp_path / "mypy.ini").write_text(
            "[mypy]\nfollow_imports = silent\ncheck_untyped_defs = on"
        )
        summary = run_module("mypy", "--config-file", tmp_path / "mypy.ini", tmp_path)
        assert f"{len(programs)} source files" in summary
    else:  # in pyright's own default mode
        settings = f'{{"typeCheckingMode": "standard", "extraPaths": ["{ROOT.as_posix()}"]}}'
        (tmp_path / "pyrightconfig.json").write_text(settings)
        summary = run_module(checker, "-p", tmp_path, "--pythonpath", sys.executable, "--stats")
        assert f"Found {len(programs)} source files" in summary


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_page_is_in_the_index():
    index = (ROOT / "docs/index.md").read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"]({page.name}) |" not in index] == ["index.md"]


def test_every_method_is_in_the_manual():
    page = (ROOT / "docs/methods.md").read_text("utf-8")
    assert [name for name in lk.methods() if f"`{name}`" not in page] == []


def exported():
    for module in lk, lk.baselines, lk.model:
        for name in module.__all__:
            if callable(member := getattr(module, name)):
                yield member


def test_every_public_name_is_in_the_reference(reference):
    text = "".join(text for _, text in reference.pages().values())
    names = {member: name for name, member in reference.public_names().items()}
    assert [member for member in exported() if f"::: {names.get(member)}\n" not in text] == []


def undocumented(member):
    """A function's parameters, or a record's own fields, that its docstring does not list."""
    if not member.__doc__:
        return ["its docstring"]
    if inspect.isclass(member):
        fields = [*getattr(member, "model_fields", ()), *getattr(member, "_fields", ())]
        fields += getattr(member, "__dataclass_fields__", ())
        wanted = [name for name in fields if name in inspect.get_annotations(member)]
    else:
        wanted = list(inspect.signature(member).parameters)
    listed = re.findall(r"^ +\**(\w+)(?: \(.*\))?:", member.__doc__, re.MULTILINE)
    return [name for name in wanted if name not in [*listed, "type"] and not name.startswith("_")]


def test_public_functions_and_records_document_their_parameters(reference):
    gaps = {name: undocumented(member) for name, member in reference.public_names().items()}
    assert {name: missing for name, missing in gaps.items() if missing} == {}
