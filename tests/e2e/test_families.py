"""Partitions, compositions, set partitions and the other permutations, from the command line."""

import itertools
import json
import signal

import numpy as np
import pytest

from harness import Cluster, lines, run, start, wait_until

LARGE = [
    "partitions -n 1000",
    "partitions -n 900 -k 30 --distinct",
    "compositions -n 500 -k 40 --weak --max-part 30",
    "set-partitions -n 60",
    "set-partitions -n 40 --sizes 5,5,10,10,10",
    "permutations -n 50 --derangements",
    "permutations -n 30 --order trotter-johnson",
]


@pytest.mark.parametrize(
    ("args", "expected"),
    [
        ("partitions -n 5", "5|3 2|4 1|2 2 1|3 1 1|2 1 1 1|1 1 1 1 1"),
        ("partitions -n 9 -k 2..3 --distinct --max-part 5", "5 4|4 3 2|5 3 1"),
        ("partitions -n 0", ""),
        ("compositions -n 2 -k 2 --weak", "0 2|1 1|2 0"),
        ("compositions -n 4 --max-part 2", "2 2|1 1 2|1 2 1|2 1 1|1 1 1 1"),
        ("set-partitions -n 3", "0 0 0|0 0 1|0 1 0|0 1 1|0 1 2"),
        ("set-partitions -n 4 --sizes 2,2", "0 0 1 1|0 1 0 1|0 1 1 0"),
        ("permutations -n 3 --derangements", "1 2 0|2 0 1"),
        ("permutations -n 3 -k 2 --derangements", "1 0|1 2|2 0"),
        ("permutations -n 3 --order trotter-johnson", "0 1 2|0 2 1|2 0 1|2 1 0|1 2 0|1 0 2"),
    ],
)
def test_small_spaces(args, expected):
    assert lines(*args.split()) == expected.split("|")


@pytest.mark.parametrize("args", LARGE)
def test_any_rank_starts_at_once_and_ranks_back(args):
    space = args.split()
    rank = int(run(*space, "--count").stdout) * 5 // 7
    rows = lines(*space, "--from", rank, "--limit", 300)
    assert int(run(*space, "--rank-of", rows[-1]).stdout) == rank + 299
    sample = lines(*space, "--sample", 3, "--seed", 1)
    assert len(set(sample)) == 3
    assert (
        lines(*space, "--from", run(*space, "--rank-of", sample[2]).stdout.strip(), "--limit", 1)
        == sample[2:]
    )


def test_workers_and_both_encodings_give_the_same_text():
    with Cluster(2) as cluster:
        for args in [*LARGE, "combinations -n 300 -k 9 --order colex", "product -n 7,1000,3,9,9"]:
            for form in ("text", "jsonl"):
                rows = [*args.split(), "--from", 1000, "--limit", 30_000, "--format", form]
                plain = run(*rows, "--encoding", "rows").stdout
                assert run(*rows, "--server", cluster.address).stdout == plain, args


def test_an_interrupted_file_resumes(tmp_path):
    path = tmp_path / "rows.txt"
    args = ["set-partitions", "-n", 12, "-o", path]
    with start(*args) as process:
        wait_until(lambda: process.poll() is not None or path.with_suffix(".txt.partial").exists())
        process.send_signal(signal.SIGINT)
    run(*args, "--resume")
    assert path.read_bytes() == run("set-partitions", "-n", 12, text=False).stdout


def test_set_partitions_of_items_show_as_blocks(write, tmp_path):
    teams = ["set-partitions", "--items", write("ash\nbay tree\nelm\n"), "--sizes", "1,2"]
    assert lines(*teams) == ['ash,"bay tree" elm', 'ash,elm "bay tree"', 'ash "bay tree",elm']
    assert json.loads(lines(*teams, "--format", "jsonl")[1]) == [["ash", "elm"], ["bay tree"]]
    assert lines(*teams, "--format", "csv")[1] == "0,1,0"
    assert lines(*teams, "--rank-of", '"bay tree" elm,ash') == ["1"]
    run("set-partitions", "-n", 6, "--format", "npy", "-o", tmp_path / "all.npy")
    assert np.load(tmp_path / "all.npy").shape == (203, 6)


def test_long_names_are_formatted_as_factors(write):
    names = [f"{'item-' * (i % 9)}{i}" for i in range(22)]
    rows = lines("combinations", "--items", write("\n".join(names)), "-k", 6)
    assert rows == [" ".join(row) for row in itertools.combinations(names, 6)]


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ("compositions -n 5 --weak", "--weak needs -k"),
        ("partitions -k 3", "-n is required"),
        ("partitions -n 100000000 -k 3", "at most"),
        ("partitions -n 7 -k 3 --rank-of 2,2,3", "largest first"),
        ("set-partitions -n 7 --sizes 3,3", "add up to 6"),
        ("set-partitions -n 6 -k 2 --sizes 3,3", "either -k or --sizes"),
        ("permutations -n 5 -k 3 --order trotter-johnson", "K must be 5"),
        ("permutations -n 5 --derangements --order split", "lex order only"),
        ("permutations -n 3 --derangements --rank-of 0,2,1", "own position"),
    ],
)
def test_errors_name_their_cause(args, cause):
    assert cause in run(*args.split(), code=2).stderr
