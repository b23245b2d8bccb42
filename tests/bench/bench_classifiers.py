"""Classifiers and cells."""

import functools
import itertools
import subprocess
import tempfile

import numpy as np
from pycontree import ConTree
from scipy.optimize import Bounds, LinearConstraint, milp
from sklearn.datasets import make_classification
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import scale
from sklearn.svm import LinearSVC

import crossjoin
from harness import BIN, DATA
from measure import first_release, header, row, timed, whole


def labelled(name):
    """The features, and the classes numbered from 0."""
    with (DATA / f"classify/{name}.csv").open() as file:
        table = np.genfromtxt(file, delimiter=",")
    table = table[~np.isnan(table).any(axis=1)]  # without the header, if there is one
    return table[:, :-1], np.unique(table[:, -1], return_inverse=True)[1]


def big_m(features, labels):
    """y (w . x + b) + M z >= 1 on standardised features, with the fewest z set."""
    rows = (2 * labels - 1)[:, None] * np.c_[scale(features), np.ones(len(labels))]
    is_error = np.arange(sum(rows.shape)) >= rows.shape[1]
    return milp(
        is_error,
        constraints=LinearConstraint(np.c_[rows, 1e4 * np.eye(len(labels))], lb=1),
        integrality=is_error,
        bounds=Bounds(np.where(is_error, 0, -1e3), np.where(is_error, 1, 1e3)),
        options={"time_limit": 60},
    )


def numpy_sweep(points, labels):
    """Around each point, sorts the others by angle. It takes them to be in general position."""
    least = len(labels)
    for pivot in range(len(labels)):
        offsets, others = np.delete(points - points[pivot], pivot, 0), np.delete(labels, pivot)
        angles = np.arctan2(offsets[:, 1], offsets[:, 0])
        wrong = (angles >= 0) != others
        errors = wrong.sum() + np.cumsum(np.where(wrong, -1, 1)[np.argsort(angles % np.pi)])
        least = min(least, errors.min(), len(others) - errors.max())
    return least


def proved(features, labels, *args, folder=BIN, rounds=3):
    """The errors, and the least seconds of the solve."""
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        file.write(
            "".join(
                ",".join(map(str, each)) + "\n" for each in np.c_[features, labels].tolist()
            ).encode()
        )
        file.flush()
        runs = [whole("classify", file.name, *args, folder=folder) for _ in range(rounds)]
    assert all(run["status"] == "optimal" for run in runs)
    return runs[0]["errors"], min(run["seconds"] for run in runs)


def classifiers():
    def compare(name, data, other, theirs):
        errors, seconds = proved(*data)
        taken = theirs(errors)
        row(name, len(data[1]), data[0].shape[1], errors, seconds, other, taken, taken / seconds)

    def released(data):
        def run(errors):
            found, seconds = proved(*data, folder=first_release(), rounds=1)
            assert found == errors
            return seconds

        return run

    header("linear", "rows", "features", "errors", "seconds", "beside", "its seconds", "ratio")
    magic, haberman = labelled("magic_2d"), labelled("haberman")
    compare("magic_2d", magic, "a NumPy sweep", lambda _: timed(lambda: numpy_sweep(*magic), 3)[0])
    compare(
        "haberman", haberman, "HiGHS big-M, stopped", lambda _: timed(lambda: big_m(*haberman))[0]
    )
    for name, columns in (
        ("haberman", 3),
        ("raisin", 3),
        ("bank", 3),
        ("caesarian", 5),
        ("cryotherapy", 6),
    ):
        features, labels = labelled(name)
        data = features[:, :columns], labels
        compare(name, data, "0.1.0", released(data))
    errors, seconds = proved(*labelled("voicepath"), "--model", "maxout")
    print(f"\nMaxout on voicepath: {errors} errors in {seconds:.2g} s.")


def first_second():
    sets = {
        name: labelled(name)
        for name in ("breast_cancer", "wine_class1", "wilt", "raisin", "rice_full", "page")
    }
    sets["made-up"] = make_classification(
        3000, 200, n_informative=30, n_redundant=0, random_state=1
    )
    header(
        "after a second",
        "rows",
        "features",
        "scikit-learn",
        "linear",
        "its bound",
        "maxout",
        "bound after 10 s",
    )
    for name, (features, classes) in sets.items():
        labels = classes == np.bincount(classes).argmax()
        peers = (LogisticRegression(max_iter=5000), LinearSVC())
        theirs = min(
            (peer.fit(data, labels).predict(data) != labels).sum()
            for peer in peers
            for data in (features, scale(features))
        )
        ours, maxout, later = (
            model.fit(features, labels)
            for model in (
                crossjoin.LinearClassifier(time_limit=1),
                crossjoin.MaxoutClassifier(time_limit=1),
                crossjoin.LinearClassifier(time_limit=10),
            )
        )
        row(
            name,
            *features.shape,
            theirs,
            ours.errors_,
            ours.lower_bound_,
            maxout.errors_,
            later.lower_bound_,
        )


def trees():
    header("tree", "depth", "classes", "errors", "seconds", "pycontree", "ratio")
    for name, depth in (
        ("bank", 2),
        ("raisin", 2),
        *itertools.product(("bank", "raisin", "page", "room", "segment"), [3]),
    ):
        features, labels = labelled(name)
        ours = crossjoin.TreeClassifier(depth, server=crossjoin.Embedded(threads=1), time_limit=600)
        theirs = ConTree(max_depth=depth)
        rounds = range(25 if depth == 2 else 3)
        times = np.min(
            [
                [
                    timed(functools.partial(model.fit, features, labels))[0]
                    for model in (ours, theirs)
                ]
                for _ in rounds
            ],
            axis=0,
        )
        assert (ours.status_, ours.errors_) == (
            "optimal",
            (theirs.predict(features) != labels).sum(),
        )
        row(name, depth, labels.max() + 1, ours.errors_, *times, times[1] / times[0])


def cells():
    def run(planes, *args, folder=BIN):
        text = "".join(",".join(map(str, (*plane, 0))) + "\n" for plane in planes)
        line = [folder / "crossjoin", "cells", "-", *args]
        return timed(
            lambda: (
                subprocess.run(line, input=text, capture_output=True, text=True, check=True).stdout
            ),
            7,
        )

    def resonance(n):
        return list(itertools.product((0, 1), repeat=n))[1:]

    header("arrangement", "cells", "seconds", "0.1.0", "ratio")
    threshold = [(1, *signs) for signs in itertools.product((-1, 1), repeat=6)]
    for name, planes in (("threshold 6", threshold), ("resonance 6", resonance(6))):
        seconds, printed = run(planes, "--count")
        row(f"{name}, counted", f"{int(printed):,}", seconds, "", "")
    (seconds, printed), (before, expected) = (
        run(resonance(5)),
        run(resonance(5), folder=first_release()),
    )
    assert printed == expected
    row("resonance 5, listed", f"{len(printed.split()):,}", seconds, before, before / seconds)


BENCHMARKS = [classifiers, first_second, trees, cells]
