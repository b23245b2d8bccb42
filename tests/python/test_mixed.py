"""Mixed tables, through the command and through Python, against SciPy and a plain Gower."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import silhouette_score

import crossjoin
from harness import ROOT, lines, run, solve


def least_cost(distances, k):
    sets = itertools.combinations(range(distances.shape[1]), k)
    return min(distances[:, s].min(axis=1).sum() for s in sets)


def people(count, seed, gaps=0.2):
    chance = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "age": chance.integers(18, 80, count),
            "income": chance.lognormal(10, 1, count).round(2),
            "region": chance.choice(["north", "south", "None"], count),
            "owner": chance.choice(["yes", "no"], count),
            "constant": 7,
        }
    )
    return table.mask((chance.random(table.shape) < gaps) & [True, True, True, False, True])


def gower(rows, others, ranges):
    def between(a, b):
        return np.mean(
            [
                x != y if isinstance(x, str) else abs(x - y) / (ranges[name] or 1)
                for name, x, y in zip(rows.columns, a, b, strict=True)
                if pd.notna(x) and pd.notna(y)
            ]
        )

    return np.array([[between(a, b) for b in others.to_numpy()] for a in rows.to_numpy()])


def ranges_of(table):
    return table.max(numeric_only=True) - table.min(numeric_only=True)


def saved(table, path):
    table.to_csv(path, index=False)
    return path


@pytest.mark.parametrize("method", ["auto", "exhaustive"])
@pytest.mark.parametrize("metric", ["hamming", "jaccard", "correlation"])
def test_metrics_are_scipys(tmp_path, metric, method):
    points = np.random.default_rng(1).integers(0, 3, (24, 70))
    distances = cdist(points, points, metric)
    path = saved(pd.DataFrame(points).add_prefix("q"), tmp_path / "data.csv")
    told = solve("kmedoids", path, "-k", 3, "--metric", metric, "--method", method, "--silhouette")
    fitted = crossjoin.KMedoids(3, metric=metric, method=method).fit(points)
    assert told["cost"] == fitted.inertia_ == pytest.approx(least_cost(distances, 3), rel=1e-12)
    assert (told["status"], told["medoids"]) == ("optimal", fitted.medoid_indices_.tolist())
    np.testing.assert_allclose(fitted.transform(points), distances[:, told["medoids"]], atol=1e-14)
    np.fill_diagonal(distances, 0)
    assert told["silhouette"] == pytest.approx(
        silhouette_score(distances, told["labels"], metric="precomputed")
    )


def test_words_under_hamming_and_jaccard(tmp_path):
    flags = np.random.default_rng(2).random((15, 6)) < 0.4
    path = saved(pd.DataFrame(flags).add_prefix("has_"), tmp_path / "flags.csv")
    for metric in ("hamming", "jaccard"):
        cost = solve("kmedoids", path, "-k", 2, "--metric", metric)["cost"]
        assert cost == pytest.approx(least_cost(cdist(flags, flags, metric), 2))


def test_gower_with_text_and_gaps(tmp_path):
    table, fresh = people(25, 1), people(9, 2).replace("north", "east")
    named = table.assign(name=[f"p{i}" for i in range(25)], customer_id=range(900, 925))
    args = ["kmedoids", saved(named, tmp_path / "a.csv"), "-k", 3, "--metric", "gower"]
    told = solve(*args, "--assign", saved(fresh, tmp_path / "b.csv"), "--plot", tmp_path / "c.svg")
    assert told["cost"] == pytest.approx(least_cost(gower(table, table, ranges_of(table)), 3))
    assert told["names"] == [f"p{i}" for i in told["medoids"]]
    assert "nan" not in (tmp_path / "c.svg").read_text()

    to_medoids = gower(fresh, table.iloc[told["medoids"]], ranges_of(table))
    fitted = crossjoin.KMedoids(3, metric="gower").fit(table)
    assert fitted.inertia_ == pytest.approx(told["cost"])
    np.testing.assert_allclose(fitted.transform(fresh), to_medoids)
    assert told["assigned"] == fitted.predict(fresh).tolist() == to_medoids.argmin(axis=1).tolist()

    cost = least_cost(gower(table, fresh, ranges_of(pd.concat([table, fresh]))), 3)
    assert solve(*args, "--candidates", tmp_path / "b.csv")["cost"] == pytest.approx(cost)
    shuffled = fresh[fresh.columns[::-1]]
    assert crossjoin.kmedoids(table, 3, metric="gower", candidates=shuffled).cost == pytest.approx(
        cost
    )


def test_numbers_may_be_categories(tmp_path):
    table = people(14, 3, gaps=0).assign(age=lambda each: each.age // 20)
    words = table.astype({"age": str})
    cost = least_cost(gower(words, words, ranges_of(words)), 2)
    args = ["kmedoids", saved(table, tmp_path / "a.csv"), "-k", 2, "--metric", "gower"]
    assert solve(*args, "--categorical", "age")["cost"] == pytest.approx(cost)
    for data, column in [(table, "age"), (table.to_numpy().tolist(), 0)]:
        found = crossjoin.kmedoids(data, 2, metric="gower", categorical=[column])
        assert found.cost == pytest.approx(cost)
    with pytest.raises(ValueError, match="no column 'height'"):
        crossjoin.kmedoids(table, 2, metric="gower", categorical=["height"])


def follow(rule, row):
    """Runs a printed tree as the Python that it nearly is."""
    program = [
        f"{line}:" if line.split()[0] in ("if", "else") else line.replace('"', 'label = "', 1)
        for line in rule.splitlines()
    ]
    names = dict(row)
    exec("\n".join(program), names)
    return names["label"]


@pytest.mark.parametrize("flags", [["--model", "tree"], ["--columns", "day,colour"]])
def test_a_printed_rule_is_the_model(tmp_path, flags):
    chance = np.random.default_rng(4)
    table = pd.DataFrame({"day": 20240301 + chance.integers(28, size=40)})
    table["colour"] = chance.choice(["red", 'sky "blue"', "green"], 40)
    table["kind"] = np.where((table.day > 20240314) & (table.colour != "red"), "late", "early")
    path, model = saved(table, tmp_path / "a.csv"), tmp_path / "model.json"
    title, rule = run("classify", path, *flags, "--save", model).stdout.split("\n\n")
    assert ": 0 errors" in title
    assert [follow(rule, row) for row in table.to_dict("records")] == table.kind.tolist()
    assert lines("predict", model, path) == table.kind.tolist()
    assert (
        crossjoin.load_model(model).predict(table[["day", "colour"]]).tolist()
        == table.kind.tolist()
    )


def test_a_tree_of_text_from_python(tmp_path):
    table = people(60, 5, gaps=0)[["age", "region", "owner"]].mask(np.eye(60, 3, 1) > 0)
    labels = ((table.region == "south") ^ (table.owner == "yes")).astype(int)
    tree = crossjoin.TreeClassifier(2).fit(table, labels)
    assert (tree.errors_, tree.predict(table).tolist()) == (0, labels.tolist())
    tree.save(tmp_path / "model.json")
    assert json.loads((tmp_path / "model.json").read_text())["version"] == 2
    told = lines("predict", tmp_path / "model.json", saved(table, tmp_path / "a.csv"))
    assert told == labels.astype(str).tolist()
    assert tree.predict(table.assign(region="west", owner="yes")).tolist() == [1] * 60


def test_a_stored_model_of_text():
    model = crossjoin.load_model(ROOT / "tests/stored/tree-2.json")
    rows = pd.DataFrame({"x": [1, 1, 9, 9], "colour": ["red", "blue", "red", "pink"]})
    assert model.predict(rows).tolist() == ["a", "b", "c", "b"]
