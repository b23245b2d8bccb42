"""What can be read from a trained model, which is a list of nodes with the root first."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crossjoin import _native

_Model = dict[str, Any]
_Floats = NDArray[np.float64]


def _tests(model: _Model) -> list[tuple[int, dict[str, Any]]]:
    """The inner nodes with their positions, each after its children."""
    return [(at, node) for at, node in enumerate(model["nodes"]) if node["below"]][::-1]


def _terms(model: _Model, points: _Floats) -> tuple[list[list[int]], _Floats]:
    """The features of each term, and its value at each point."""
    features, degrees = range(model["features"]), range(1, model["degree"] + 1)
    terms = [
        list(term)
        for degree in degrees
        for term in itertools.combinations_with_replacement(features, degree)
    ]
    return terms, np.column_stack([points[:, term].prod(axis=1) for term in terms])


def decision(model: _Model, points: _Floats) -> _Floats:
    """For a chain of tests, each of which has a leaf on one side: the least margin."""
    nodes, (_, terms) = model["nodes"], _terms(model, points)
    size = np.full(len(points), np.inf if _tests(model) else 1)
    second = np.array(_native.predict(model, points)) == 1
    scores = {at: size if node["label"] else -size for at, node in enumerate(nodes)}
    for at, node in _tests(model):
        margin = terms @ node["weights"] + node["bias"]
        if model["kind"] != "MODEL_KIND_LINEAR":
            margin /= np.linalg.norm(node["weights"]) or 1
        leaf, other, towards = (node["below"], node["above"], -margin)
        if nodes[leaf]["below"]:
            leaf, other, towards = other, leaf, margin
        scores[at] = (
            np.maximum(towards, scores[other])
            if nodes[leaf]["label"]
            else np.minimum(-towards, scores[other])
        )
    # The order of additions must not put a point on the other side than predict does.
    distance = abs(np.nan_to_num(scores[0], posinf=1, neginf=-1))
    return np.asarray(np.where(second, np.maximum(distance, np.finfo(float).tiny), -distance))


def leaves(model: _Model, points: _Floats) -> list[int]:
    numbered = [node | {"label": at} for at, node in enumerate(model["nodes"])]
    return _native.predict(model | {"nodes": numbered}, points)


def votes(
    model: _Model, points: _Floats, labels: NDArray[np.intp], weights: _Floats, classes: int
) -> _Floats:
    """The weight of each class that reaches each node."""
    totals = np.zeros((len(model["nodes"]), classes))
    np.add.at(totals, (np.array(leaves(model, points)), labels), weights)
    for at, node in _tests(model):
        totals[at] = totals[node["below"]] + totals[node["above"]]
    return totals


def shares(model: _Model, totals: _Floats) -> _Floats:
    """A hair more goes to each leaf's own class, so that it wins a tie."""
    own = np.eye(totals.shape[1])[[node["label"] for node in model["nodes"]]]
    sums = totals.sum(axis=1, keepdims=True)
    nudged = totals + own * np.where(sums > 0, sums * 1e-12, 1)
    return np.asarray(nudged / nudged.sum(axis=1, keepdims=True))


def importances(model: _Model, points: _Floats, totals: _Floats) -> _Floats:
    """A test's fall in Gini impurity goes to its feature; a hyperplane's, to each term by its spread."""
    sums = totals.sum(axis=1)
    impurity = sums - np.square(totals).sum(axis=1) / np.where(sums > 0, sums, 1)
    found = np.zeros(model["features"])
    for at, node in _tests(model):
        fall = max(0, impurity[at] - impurity[node["below"]] - impurity[node["above"]])
        if not len(node["weights"]):
            found[node["feature"]] += fall
            continue
        terms, values = _terms(model, points)
        spreads = np.abs(node["weights"]) * values.std(axis=0)
        for term, share in zip(terms, spreads / (spreads.sum() or 1), strict=True):
            np.add.at(found, term, fall * share / len(term))
    return found / (found.sum() or 1)
