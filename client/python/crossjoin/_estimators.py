"""The solvers as scikit-learn estimators. After fit, `status_` is "optimal" only when proved.

Pickles from 0.1.0 look for the classes here.
"""

from crossjoin._classifiers import LinearClassifier, MaxoutClassifier, TreeClassifier, load_model
from crossjoin._medoids import CLARA, KMedoids

__all__ = [
    "CLARA",
    "KMedoids",
    "LinearClassifier",
    "MaxoutClassifier",
    "TreeClassifier",
    "load_model",
]
