"""The slopes of the slices benchmark, and their analysis by xslope and pyslope.

Run as a script, by a Python that has those two, it prints their versions, and then answers each
line of its input, ["peer", "slope", "search"], with a line of JSON. It does not import limitkit, so
the peers may have an environment of their own.
"""

import contextlib
import io
import json
import math
import sys
import tempfile
import time
from importlib.metadata import PackageNotFoundError, version
from itertools import pairwise
from pathlib import Path

import shapely

WATER = 9.81

# A face between level ground, on level layers: all that pyslope can take. Each layer is its unit
# weight, friction angle, cohesion and the depth of its base below the crest.
SLOPES = {
    "ACADS 1(a)": {"height": 10, "run": 20, "layers": [(20, 19.6, 3, 15)]},
    "Arai & Tagyo 1": {"height": 20, "run": 30, "layers": [(18.82, 15, 41.65, 35)]},
    "fill on soft clay": {
        "height": 6,
        "run": 12,
        "layers": [(20, 32, 5, 6), (17, 0, 28, 11), (20, 35, 20, 18)],
    },
    "wet slope with a road": {
        "height": 8,
        "run": 14,
        "layers": [(19, 28, 8, 4), (20, 22, 15, 20)],
        "water": 5,
        "road": (20, 1, 6),  # pressure, distance from the crest, width
    },
    "weak seam": {
        "height": 12.25,
        "run": 24.5,
        "layers": [(18.84, 20, 28.5, 13), (18.84, 10, 0, 13.5), (18.84, 20, 28.5, 20)],
    },
}
# Each is a method and a kind of surface. pyslope has only the first.
SEARCHES = {
    "bishop circular": list(SLOPES),
    "spencer circular": ["ACADS 1(a)", "wet slope with a road"],
    "spencer non-circular": ["fill on soft clay", "weak seam"],
}


def ground(slope):
    """With the toe at the origin, and the crest to the right."""
    height, run = slope["height"], slope["run"]
    return [(-3 * height, 0), (0, 0), (run, height), (run + 3 * height, height)]


def outlines(slope):
    """Each layer's corners."""
    line, height = ground(slope), slope["height"]
    levels = [height, *(height - layer[3] for layer in slope["layers"])]
    left, right = line[0][0], line[-1][0]
    soil = shapely.Polygon([*line, (right, levels[-1]), (left, levels[-1])])
    bands = [soil & shapely.box(left, bottom, right, top) for top, bottom in pairwise(levels)]
    parts = [max(shapely.get_parts(band), key=shapely.area) for band in bands]
    return [list(part.exterior.coords)[:-1] for part in parts]


def water_line(slope):
    """Level in the slope and on the ground below that, as pyslope has it."""
    line, level = ground(slope), slope["height"] - slope["water"]
    return [*line[:2], (slope["run"] * level / slope["height"], level), (line[-1][0], level)]


def road(slope):
    """The road's pressure, and its two ends."""
    pressure, distance, width = slope["road"]
    start = slope["run"] + distance
    return pressure, [(start, slope["height"]), (start + width, slope["height"])]


def timed(search):
    """A search's answer, with its processor time."""
    start = time.process_time()
    answer = search()
    return {**answer, "seconds": time.process_time() - start}


def by_pyslope(slope, _):
    """Bishop's circles, with the default search, and the full head of water."""
    from pyslope import Material, Slope, Udl

    model = Slope(height=slope["height"], angle=None, length=slope["run"])
    model.set_materials(*(Material(*layer) for layer in slope["layers"]))
    if "water" in slope:
        model.set_water_table(slope["water"])
        model.update_water_analysis_options(auto=False, H=1)
    if "road" in slope:
        model.set_udls(Udl(*slope["road"]))

    def search():
        model.analyse_slope()
        (x, y, radius), toe = model.get_min_FOS_circle(), model.get_bottom_coordinates()
        crest = model.get_top_coordinates()
        circle = [math.copysign(1, crest[0] - toe[0]) * (x - toe[0]), y - toe[1], radius]
        return {"factor": model.get_min_FOS(), "circle": circle}

    return timed(search)


def xslope_input(slope):
    """Through a workbook, with the starting circles that its manual asks for."""
    from xslope.fileio import default_template_path, load_slope_data, save_slope_data_to_xlsx

    height, run, water = slope["height"], slope["run"], "piezo" if "water" in slope else "none"
    bottoms = [2 * height - math.hypot(run / 2, 2 * height)]
    bottoms += [height - layer[3] for layer in slope["layers"]]
    data = {
        "unit_system": "si",
        "gamma_water": WATER,
        "tcrack_depth": 0.0,
        "tcrack_water": 0.0,
        "k_seismic": 0.0,
        "materials": [
            {"name": f"soil {i}", "option": "mc", "gamma": gamma, "phi": phi, "c": c, "u": water}
            for i, (gamma, phi, c, _) in enumerate(slope["layers"])
        ],
        "polygons": [
            {"mat_id": i, "polygon": shapely.Polygon(points)}
            for i, points in enumerate(outlines(slope))
        ],
        "circles": [{"Xo": run / 2, "Yo": 2 * height, "Depth": bottom} for bottom in bottoms],
    }
    if "water" in slope:
        data["piezo_line"] = water_line(slope)
    if "road" in slope:
        pressure, ends = road(slope)
        data["dloads"] = [[{"X": x, "Y": y, "Normal": pressure} for x, y in ends]]
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "slope.xlsx")
        save_slope_data_to_xlsx(data, path, template=default_template_path())
        return load_slope_data(path)


def by_xslope(slope, search):
    """Its default searches. The free one starts from its own surface along the weakest layer."""
    from xslope.search import circular_search, generate_noncircular_surface, noncircular_search

    data, (method, surface) = xslope_input(slope), search.split()

    def circles():
        best = circular_search(data, method)[0][0]
        return {
            "factor": best["FS"],
            "circle": [best["Xo"], best["Yo"], best["Yo"] - best["Depth"]],
        }

    def free():
        best = noncircular_search(data, method, diagnostic=False)[0][0]
        return {"factor": best["FS"], "points": list(best["failure_surface"].coords)}

    if surface == "circular":
        return timed(circles)
    data["non_circ"] = generate_noncircular_surface(data, zone=1)
    return timed(free)


def serve():
    """The versions of the peers that are installed, and then an answer to each request."""
    peers, versions = {"pyslope": by_pyslope, "xslope": by_xslope}, {}
    for peer in peers:
        with contextlib.suppress(PackageNotFoundError):
            versions[peer] = version(peer)
    print(json.dumps(versions), flush=True)
    for peer, name, search in map(json.loads, sys.stdin):
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            answer = peers[peer](SLOPES[name], search)
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    serve()
