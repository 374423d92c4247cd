import csv
import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from helpers import sand_wall
from matplotlib.figure import Figure

import limitkit as lk

GRID = {"seismic.kh": [0, 0.2, 0.7], "wall.height": [5, 10]}
SLOW = """
import time
import limitkit as lk

class Slow(lk.BlockMechanism):
    class Options(lk.SearchOptions):
        pause: float = 0.1

    def parameters(self, problem):
        time.sleep(self.options.pause)
        return {"reach": (0, 3 * problem.wall.height)}

    def blocks(self, problem, reach):
        return [(problem.wall.top, problem.wall.heel, problem.ground.at(reach))]
"""
CLEAN_CASES = (
    "name,wall.height,layer.friction_angle,state\nWest,5.5,30,active\nBöschung,7,32.5,passive\n"
)


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def read(path):
    with Path(path).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def assert_one_rankine_row_for_each_height(rows, count):
    assert [int(row["case"]) for row in rows] == list(range(1, count + 1))
    for row in rows:
        assert float(row["value"]) == pytest.approx(20 * float(row["wall.height"]) ** 2 / 6)


def test_the_contracts_command(cli):
    arguments = "--vary", "seismic.kh=0:0.3:7", "--method", "wedge", "--method", "coulomb"
    run = cli(
        "sweep",
        "rough-wall-active",
        *arguments,
        "--out",
        "out.csv",
        "--plot",
        "chart.png",
        "--workers",
        1,
    )
    rows = read("out.csv")
    assert (run.exit_code, len(rows)) == (0, 14)
    assert [row["seismic.kh"] for row in rows[:6:2]] == ["0.0", "0.05", "0.1"]
    assert float(rows[8]["thrust.resultant"]) == pytest.approx(453.96, abs=0.005)
    assert (rows[9]["status"], "kh" in rows[9]["reason"]) == ("declined", True)
    assert Path("chart.png").stat().st_size


def test_any_workers_or_executor_give_the_same_file(tmp_path):
    def run(name, **where):
        lk.sweep(
            sand_wall(30, 20),
            GRID,
            methods=["multiblock", "shi"],
            options={"blocks": 3},
            out=tmp_path / name,
            **where,
        )
        return (tmp_path / name).read_bytes()

    with ThreadPoolExecutor(2) as threads:
        assert (
            run("one.csv", workers=1)
            == run("two.csv", workers=2)
            == run("any.csv", executor=threads)
        )


def test_a_case_with_no_answer_is_a_row_and_the_chart_has_a_curve_for_each_value():
    table = lk.sweep(sand_wall(), GRID, methods=["wedge"], workers=1)
    assert [row["status"] for row in table] == ["ok", "ok", "no-finite-answer"] * 2
    assert "0.5774" in table.rows[2]["reason"]
    labels = table.plot(Figure().add_subplot()).get_legend_handles_labels()[1]
    assert labels == ["wall.height = 5", "wall.height = 10"]


def test_the_bracket_and_the_check_are_methods_too():
    (row,) = lk.sweep(
        sand_wall(), {"wall.height": [6]}, methods=["bracket"], options={"gap": 0.1}
    ).rows
    assert row["low"] <= 120 <= row["high"] == row["thrust.horizontal"]
    short, long = lk.sweep(
        "cantilever-wall", {"section.heel": [1, 7.5]}, methods=["check"], workers=1
    )
    assert round(long["factors.sliding"], 2) == 1.03
    assert short["status"] == "ok" and short["factors.sliding"] < 1  # less soil holds the heel down


def test_a_killed_sweep_resumes_with_a_users_mechanism_in_the_workers(tmp_path):
    (tmp_path / "slow.py").write_text(SLOW)
    (tmp_path / "wall.json").write_text(json.dumps(sand_wall().to_dict()))
    command = [
        sys.executable,
        "-m",
        "limitkit",
        "sweep",
        "wall.json",
        "--vary",
        "wall.height=1:40:40",
    ]
    command += [
        "--method",
        "slow.py:Slow",
        "--option",
        "pause=0.15",
        "--workers",
        "2",
        "--out",
        "out.csv",
    ]
    out, deadline = tmp_path / "out.csv", time.monotonic() + 90
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as run:
        while not out.exists() or out.read_bytes().count(b"\n") < 5:
            assert run.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.02)
        workers = psutil.Process(run.pid).children()
        run.kill()
    assert len(workers) >= 2
    while any(map(is_alive, workers)):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert 4 <= len(read(out)) < 40
    with out.open("ab") as stream:
        stream.write(b"39,39.0,slow,ok,kinema")  # a row cut short
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert_one_rankine_row_for_each_height(read(out), 40)


@pytest.mark.parametrize("name", ["out.csv", "out.json"])
def test_resuming_does_only_what_is_missing(tmp_path, name):
    seen = []

    def run(stop):
        def progress(done, total):
            seen.append(done)
            if done == stop:
                raise KeyboardInterrupt

        grid = {"wall.height": range(1, 6)}
        return lk.sweep(
            sand_wall(),
            grid,
            methods=["rankine"],
            out=tmp_path / name,
            workers=1,
            progress=progress,
        )

    with pytest.raises(KeyboardInterrupt):
        run(stop=2)
    assert_one_rankine_row_for_each_height(run(stop=None).rows, 5)
    assert seen == [0, 1, 2, 2, 3, 4, 5]
    assert list(tmp_path.iterdir()) == [tmp_path / name]
    if name.endswith("json"):
        assert len(json.loads((tmp_path / name).read_text())["rows"]) == 5


@pytest.mark.parametrize("name", ["out.csv", "out.json"])
def test_another_studys_file_is_left_alone(tmp_path, name):
    out = tmp_path / name
    lk.sweep(sand_wall(30), GRID, methods=["rankine"], out=out, workers=1)
    for content in (out.read_bytes(), b"my notes\n", b"my notes"):
        out.write_bytes(content)
        with pytest.raises(lk.InputError, match="not from this study"):
            lk.sweep(sand_wall(31), GRID, methods=["rankine"], out=out, workers=1)
        assert out.read_bytes() == content


def test_an_edited_mechanism_is_another_study(cli):
    command = (
        "sweep",
        "two-sands",
        "--vary",
        "wall.height=3",
        "--method",
        "slow.py",
        "--out",
        "o.csv",
    )
    Path("slow.py").write_text(SLOW)
    assert cli(*command).exit_code == cli(*command).exit_code == 0
    Path("slow.py").write_text(SLOW.replace("3 *", "0.1 *"))
    assert "not from this study" in cli(*command).stderr


def test_dask_survives_the_loss_of_a_worker(cli, monkeypatch):
    from distributed import LocalCluster

    from limitkit.studies._journal import Journal

    Path("slow.py").write_text(SLOW)
    Path("wall.json").write_text(json.dumps(sand_wall().to_dict()))
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=2, threads_per_worker=1, worker_dashboard_address="127.0.0.1:0", **settings
    ) as cluster:
        victim, write, written = cluster.workers[0].pid, Journal.write, []

        def write_and_kill(*arguments):
            write(*arguments)
            written.append(1)
            if len(written) == 4:
                os.kill(victim, 9)

        monkeypatch.setattr(Journal, "write", write_and_kill)
        arguments = "--vary", "wall.height=1:30:30", "--method", "slow.py:Slow", "--out", "out.csv"
        run = cli("sweep", "wall.json", *arguments, "--scheduler", cluster.scheduler_address)
    assert (run.exit_code, len(written)) == (0, 30)
    assert_one_rankine_row_for_each_height(read("out.csv"), 30)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--vary", "wall.hieght=1,2"], "did you mean 'height'"),
        (["--vary", "wall.height=1:2"], "FIRST:LAST:COUNT"),
        (["--vary", "wall.height=1:2:2000", "--vary", "seismic.kh=0:1:2000"], "the limit is"),
        (["--vary", "wall.height=1,2", "--option", "block=3"], "none of the methods"),
        (["--vary", "wall.height=1,2", "--option", "blocks=0"], "blocks"),
        (["--vary", "wall.height=1,2", "--workers", "0"], "workers = 0"),
        (["--vary", "wall.height=1,2", "--plot", "a.png", "--quantity", "valeu"], "did you mean"),
        ([], "nothing to sweep"),
    ],
)
def test_a_faulty_sweep_is_refused_before_it_writes(cli, arguments, message):
    run = cli("sweep", "two-sands", "--out", "out.csv", *arguments)
    assert (run.exit_code, message in run.stderr) == (2, True)
    assert not list(Path().iterdir())


def sweep_cases(folder, content):
    (folder / "cases.csv").write_bytes(content)
    table = lk.sweep(sand_wall(), cases=folder / "cases.csv", methods=["rankine"], workers=1)
    return [(row["label"], row["wall.height"], row["value"]) for row in table]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN_CASES.encode("utf-8-sig"),
        CLEAN_CASES.replace(",", "\t").encode("utf-16"),
        CLEAN_CASES.replace("\n", "\r\n").encode("cp1252"),
        CLEAN_CASES.replace(",", ";").replace(".5", ",5").encode(),
        ("sep=;\n" + CLEAN_CASES.replace(",", ";")).encode(),
        CLEAN_CASES.replace("5.5", '"5,5"').encode(),
        ("Walls, phase 2,,\n\n" + CLEAN_CASES.replace("\n", "\n,,,\n")).encode(),
        CLEAN_CASES.replace(",", " , ")
        .replace("wall.height", "Wall.Height")
        .replace("active", "ACTIVE")
        .encode(),
    ],
    ids=range(8),
)
def test_case_tables_as_people_save_them(tmp_path, content):
    clean = sweep_cases(tmp_path, CLEAN_CASES.encode())
    assert clean[0] == ("West", 5.5, pytest.approx(20 * 5.5**2 / 6))
    assert sweep_cases(tmp_path, content) == clean


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("wall.height;layer.cohesion\n5;1,200\n", "line 2, layer.cohesion: '1,200' is ambiguous"),
        ("wall.height;layer.cohesion\n5,5;1.200\n", "'1.200' is ambiguous"),
        ("wall.height,layer.cohesion\n5,5,10\n", "a decimal comma needs quotes"),
        ("wall.height,layer.cohesoin\n5,1\n", "did you mean 'cohesion'"),
        ("wall.height,wall.height\n5,1\n", "given twice"),
        ("5,1\n6,2\n", "no header"),
        ("wall.height\n", "no cases"),
        ("name,wall.height\nA,5\nTotal,5\n", "line 3: this looks like a row of totals"),
    ],
)
def test_ambiguous_case_tables_name_the_cause(tmp_path, content, message):
    with pytest.raises(lk.InputError, match=message):
        sweep_cases(tmp_path, content.encode())


def test_text_in_a_cell_cannot_become_a_formula(tmp_path):
    cases = [{"title": "=1+1", "ground.slope": -5}]
    table = lk.sweep(sand_wall(), cases=cases, methods=["coulomb"], out=tmp_path / "out.csv")
    (cells,) = read(tmp_path / "out.csv")
    assert (cells["title"], cells["ground.slope"]) == ("'=1+1", "-5")
    assert table.rows[0]["title"] == "=1+1"


def test_a_second_sweep_cannot_write_the_same_file(tmp_path):
    def run(progress=None):
        out = tmp_path / "out.csv"
        return lk.sweep(
            sand_wall(), GRID, methods=["rankine"], out=out, workers=1, progress=progress
        )

    def intrude(done, total):
        with pytest.raises(lk.InputError, match="another sweep"):
            run()

    assert len(run(intrude).rows) == 6


def test_design_values_can_be_swept():
    cases = {"layer.friction_angle": [30]}
    (row,) = lk.sweep(sand_wall(), cases, methods=["rankine"], factors="DA1")
    assert (row["total"], row["combination"]) == (pytest.approx(1.35 * 1000 / 3), "DA1-1")


def test_an_embedded_wall_can_be_swept_and_charted():
    depths = {"wall.embedment": [4.53, 6]}  # the first is Das's for a factor of 1
    table = lk.sweep("cantilever-sheet-pile", depths, methods=["cantilever"], workers=1)
    assert table.rows[0]["total"] == pytest.approx(1, abs=0.005)
    assert table.rows[1]["total"] > 1.1
    assert table.plot(Figure().add_subplot()).get_ylabel() == "factor of safety"
