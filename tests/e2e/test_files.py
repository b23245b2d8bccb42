"""Files as other programs write them, each with the answer that its writer means."""

import datetime
import gzip
import itertools
import json
import math
import signal
import time
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist
from sklearn.metrics.pairwise import haversine_distances

from harness import lines, run, solve, start

TREES = ["ash", "birch", "cedar", "elm", "fir", "oak"]
LINE = np.array([[0], [10], [20], [100], [130], [170]])
COSTS = pd.DataFrame(cdist(LINE, LINE).astype(int), TREES, TREES)
ZONES = COSTS.set_axis(range(101, 107)).set_axis(range(101, 107), axis=1)
TRIPS = ZONES.stack().rename_axis(["origin", "destination"]).rename("minutes")


def best(distances, k, weights=1):
    sets = itertools.combinations(range(distances.shape[1]), k)
    return min(((distances[:, s].min(axis=1) * weights).sum(), list(s)) for s in sets)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (COSTS.to_csv(), ["birch", "fir"]),
        (COSTS.iloc[::-1].assign(Elevation=[5, 6, 7, 8, 9, 9]).to_csv(), ["birch", "fir"]),
        (COSTS.where(np.tri(6, k=-1) > 0).to_csv(sep="\t"), ["birch", "fir"]),
        (COSTS.mask(COSTS > 160, np.inf).to_csv(), ["birch", "fir"]),
        (COSTS.to_string(), ["birch", "fir"]),
        (pd.DataFrame(COSTS.to_numpy()).to_csv(index=False), ["1", "4"]),
        (ZONES.to_csv(index_label="zone"), ["102", "105"]),
        (TRIPS.to_csv(), ["102", "105"]),
        (TRIPS.reset_index().to_csv(), ["102", "105"]),
        (pd.Series(pdist(LINE)).to_csv(), None),
    ],
    ids=range(10),
)
def test_matrices_from_pandas(write, text, names):
    found = solve("kmedoids", write(text), "-k", 2, "--metric", "precomputed")
    assert (found["cost"], found["medoids"], found.get("names")) == (90, [1, 4], names)
    assert found["metric"] == "precomputed"


def test_labels_follow_the_files_rows_and_names_may_be_numbers(write):
    args = ["kmedoids", write(ZONES.iloc[::-1].to_csv()), "-k", 2, "--metric", "precomputed"]
    assert solve(*args)["labels"] == [1, 1, 1, 0, 0, 0]
    assert solve(*args, "--include", 106)["medoids"] == solve(*args, "--include", 5)["medoids"]
    from_one = write(ZONES.set_axis(range(1, 7)).set_axis(range(1, 7), axis=1).to_csv())
    args = ["kmedoids", from_one, "-k", 1, "--metric", "precomputed", "--include"]
    assert "name:3" in run(*args, 3, code=2).stderr
    assert [solve(*args, f"{by}:3")["medoids"] for by in ("name", "number")] == [[2], [3]]


@pytest.mark.parametrize("share", [0.3, 0.8])
def test_a_long_table_with_weights_and_absent_pairs(write, share):
    chance = np.random.default_rng(1)
    costs = np.where(chance.random((14, 9)) < share, chance.integers(1, 99, (14, 9)), np.inf)
    costs[:, 0] = costs[0] = 100
    weights = chance.integers(1, 9, 14)
    rows = [f"{c},s{j},h{i},{weights[i]}" for (i, j), c in np.ndenumerate(costs) if c < np.inf]
    args = ["kmedoids", write("\n".join(["km,store,home,people", *rows])), "-k", 3]
    args += ["--weight-column", "people"]
    found = solve(*args, "--input-format", "long", "--columns", "home,store,km")
    assert found["cost"] == best(costs, 3, weights)[0]
    assert found["names"] == [f"s{j}" for j in found["medoids"]]
    assert solve(*args, "--metric", "precomputed")["medoids"] == found["medoids"]
    apart = write("a,x,1\nb,y,1\nc,z,1\n")
    assert solve("kmedoids", apart, "-k", 2, "--input-format", "long")["status"] == "infeasible"


def test_the_stores_of_san_francisco(data):
    args = ["kmedoids", data / "large/sf_stores_long.csv", "-k", 4, "--weight-column", "demand"]
    found = solve(*args, "--input-format", "long", "--columns", "DestinationName,name,distance")
    assert found["cost"] == pytest.approx(2848268129.71)
    assert found["names"] == [f"Store_{n}" for n in (2, 11, 12, 15)]


def test_candidates_from_a_table_of_their_own(write, tmp_path):
    homes, sites = np.split(np.random.default_rng(2).uniform(-60, 60, (24, 2)), [15])
    depots = pd.DataFrame({"rent": 1.5, "Lng": sites[:, 1], "Lat": sites[:, 0], "depot": range(9)})
    args = ["kmedoids", write(pd.DataFrame(homes, columns=["home_lat", "home_lon"]).to_csv())]
    args += ["-k", 3, "--metric", "haversine", "--name-column", "depot"]
    args += ["--candidates", write(depots.to_csv(index=False), "depots.csv")]
    found = solve(*args, "--plot", tmp_path / "map.svg", "--assign", args[1])
    cost, medoids = best(haversine_distances(np.radians(homes), np.radians(sites)) * 6371.0088, 3)
    assert (found["cost"], found["medoids"]) == (pytest.approx(cost), medoids)
    assert (found["names"], found["assigned"]) == (list(map(str, medoids)), found["labels"])
    assert "metric haversine" in run(*args).stdout


def geo(a, b):
    lat_a, lon_a, lat_b, lon_b = (
        3.141592 * (int(x) + 5 * (x - int(x)) / 3) / 180 for x in (*a, *b)
    )
    q1, q2, q3 = math.cos(lon_a - lon_b), math.cos(lat_a - lat_b), math.cos(lat_a + lat_b)
    return int(6378.388 * math.acos(min(1, ((1 + q1) * q2 - (1 - q1) * q3) / 2)) + 1)


@pytest.mark.parametrize(
    ("kind", "distance"),
    [
        ("EUC_2D", lambda a, b: int(math.dist(a, b) + 0.5)),
        ("CEIL_2D", lambda a, b: math.ceil(math.dist(a, b))),
        ("ATT", lambda a, b: math.ceil(math.dist(a, b) / math.sqrt(10))),
        ("MAN_2D", lambda a, b: int(abs(a - b).sum() + 0.5)),
        ("MAX_2D", lambda a, b: int(abs(a - b).max() + 0.5)),
        ("GEO", geo),
    ],
)
def test_tsplib_files_have_their_own_distances(write, kind, distance):
    points = np.random.default_rng(3).uniform(-59, 59, (12, 2)).round(3)
    nodes = "".join(f"{i + 1} {x} {y}\n" for i, (x, y) in enumerate(points))
    path = write(f"DIMENSION: 12\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{nodes}EOF\n")
    found = solve("kmedoids", path, "-k", 3, "--assign", path)
    assert found["cost"] == best(cdist(points, points, distance) * (1 - np.eye(12)), 3)[0]
    assert found["assigned"] == found["labels"]


def test_weights_from_a_roster_and_items_told_apart(write):
    roster = write(
        'Position,Player Name,Salary,Points\nG,Al,"$5,000",30\nG,Bo,"$7,000",41\nG,Cy,"$9,000",44\n'
    )
    args = ["combinations", "-k", 2, "--weights", roster, "--max-sum", 14000]
    assert "--weight-column" in run(*args, code=2).stderr
    assert lines(*args, "--weight-column", "salary", "--name-column", 2) == ["Al Bo", "Al Cy"]
    args = ["knapsack", roster, "--capacity", 14000, "--weight-column", "Salary"]
    args += ["--value-column", "Points"]
    assert (solve(*args)["value"], solve(*args)["names"]) == (74, ["Al", "Cy"])
    assert "G (row 0), G (row 2)" in run(*args, "--name-column", "Position").stdout
    assert "no items" in run("permutations", "--items", write("\n"), "-k", 1, code=2).stderr


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in sheet["B"] if rows else ():
            cell.number_format = "00000"
    book.save(path)
    return path


def test_workbooks(tmp_path):
    day = datetime.date(2024, 3, 1)
    shops = [[None, "Shops & <sites>"], [], [None, "where", "opened", "x", "amount"]]
    shops += [[None, 2139 + i, day, x, 0.1 + 0.2] for i, x in enumerate([0, 1, 2, 60, 61, 62])]
    path = workbook(tmp_path / "one.xlsx", Shops=shops)
    found = solve("kmedoids", path, "-k", 2)
    assert (found["cost"], found["names"]) == (4, ["02140", "02143"])
    sums = ["combinations", "-k", 1, "--weights", path, "--weight-column", "amount"]
    assert lines(*sums, "--max-sum", "0.3", "--count") == ["6"]

    path = workbook(tmp_path / "two.xlsx", Notes=[["x"], [1], ["=A2"]], Shops=shops)
    assert "--sheet" in run("kmedoids", path, "-k", 2, code=2).stderr
    assert solve("kmedoids", path, "-k", 2, "--sheet", "shops")["cost"] == 4
    assert "line 3" in run("kmedoids", path, "-k", 1, "--sheet", "Notes", code=2).stderr
    COSTS.to_excel(tmp_path / "costs.xlsx")
    assert (
        solve("kmedoids", tmp_path / "costs.xlsx", "-k", 2, "--metric", "precomputed")["cost"] == 90
    )


def test_damaged_workbooks_are_refused_or_read_alike(tmp_path, write):
    path = workbook(tmp_path / "book.xlsx", S=[["n", "id", "x"], ["a", 1, 5], ["b", 2, 7]])
    with zipfile.ZipFile(path) as whole:
        parts = {name: whole.read(name) for name in whole.namelist()}
    sheet = "xl/worksheets/sheet2.xml"
    for damage, message in [
        (b'<!DOCTYPE a [<!ENTITY b "c">]>' + parts[sheet], "document type"),
        (parts[sheet][:-40], "damaged"),
        (parts[sheet].replace(b'r="C3"', b'r="A3"'), "out of order"),
        (parts[sheet].replace(b"<v>7</v>", b"<v>" + b"7" * 5_000_000 + b"</v>"), "limits"),
    ]:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as damaged:
            for name, content in (parts | {sheet: damage}).items():
                damaged.writestr(name, content)
        assert message in run("kmedoids", path, "-k", 1, "--sheet", "S", code=2).stderr
    assert "damaged" in run("kmedoids", write(path.read_bytes()[:900]), "-k", 1, code=2).stderr


def test_gzip_and_zip(write, tmp_path):
    packed = gzip.compress(b"x\n0\n1\n") + gzip.compress(b"2\n")
    assert solve("kmedoids", write(packed), "-k", 1)["medoids"] == [1]
    assert lines("combinations", "-k", 4, "--items", write(packed)) == ["x 0 1 2"]
    assert "cut short" in run("kmedoids", write(packed[:-5]), "-k", 1, code=2).stderr
    with zipfile.ZipFile(tmp_path / "one.zip", "w") as archive:
        archive.writestr("data.csv", "x\n0\n1\n2\n")
    assert solve("kmedoids", tmp_path / "one.zip", "-k", 1)["medoids"] == [1]


def test_what_unpacks_past_the_limit_is_refused_in_little_memory(write):
    member = gzip.compress(b"0\n" * (4 << 20))
    for copies, message in [(130, "limit of 1024 MiB"), (2, "limit of 1000000 rows")]:
        refused = run(
            "kmedoids", write(member * copies), "-k", 1, code=2, limits={"data": 400 << 20}
        )
        assert message in refused.stderr


def test_a_full_disk_loses_no_answer(write, hard_matrix, tmp_path):
    table = write("x,y,label\n0,0,a\n1,0,a\n9,1,b\n")
    out = tmp_path / "out"
    for args in [
        ["kmedoids", table, "-k", 2, "--labels", out, "--plot", "/dev/full"],
        ["kmedoids", table, "-k", "1..2", "--plot", out],
        ["classify", table, "--save", out],
        ["cells", write("1,0,0\n0,1,0\n", "lines.csv"), "--count", "--plot", out],
        [*hard_matrix(400, 10), "--time-limit", 0.2, "--checkpoint", out],
    ]:
        done = run(*args, "--json", code=1, limits={"fsize": 10})
        assert json.loads(done.stdout)["status"] in ("optimal", "time_limit")
        assert f"cannot write {out}" in done.stderr
        assert not list(tmp_path.glob("out*"))


def test_sigterm_gives_the_best_so_far(hard_matrix, tmp_path):
    saved = tmp_path / "checkpoint"
    with start(*hard_matrix(400, 10), "--json", "--checkpoint", saved) as solving:
        for _ in range(600):
            if saved.exists():
                break
            time.sleep(0.05)
        solving.send_signal(signal.SIGTERM)
        solving.send_signal(signal.SIGTERM)
        found = json.loads(solving.communicate(timeout=30)[0])
    assert (solving.returncode, found["status"], len(found["medoids"])) == (143, "cancelled", 10)


@pytest.mark.parametrize("twin", ["RED É", "red é.", "red e\u0301", "\uff52ed é"])
def test_categories_that_look_alike_get_a_note(write, twin):
    table = write(f"size,colour\n1,red é\n2,red é\n5,{twin}\n6,blue\n7,blue\n")
    assert "count as two" in run("kmedoids", table, "-k", 2, "--metric", "gower").stderr
