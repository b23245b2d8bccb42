"""The generator commands against itertools and the standard parsers."""

import csv
import io
import itertools
import json
import math
import signal
import subprocess

import numpy as np
import pytest

from harness import command, lines, run, start, wait_until


def as_text(rows):
    return [" ".join(map(str, row)) for row in rows]


@pytest.mark.parametrize(
    ("args", "expected"),
    [
        ("combinations -n 20 -k 5", itertools.combinations(range(20), 5)),
        ("combinations -n 300 -k 2", itertools.combinations(range(300), 2)),
        ("combinations -n 70000 -k 1", itertools.combinations(range(70000), 1)),
        ("combinations -n 6 -k 4 --repeat", itertools.combinations_with_replacement(range(6), 4)),
        (
            "combinations -n 4 -k 0..9",
            (c for k in range(5) for c in itertools.combinations(range(4), k)),
        ),
        ("permutations -n 8 -k 6", itertools.permutations(range(8), 6)),
        ("permutations -n 4 -k 5 --repeat", itertools.product(range(4), repeat=5)),
        ("product -n 2,300,3", itertools.product(range(2), range(300), range(3))),
        ("combinations -n 0 -k 0", [()]),
        ("combinations -n 2 -k 3", []),
        ("permutations -n 2 -k 3", []),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_rows_equal_itertools(server, args, expected):
    rows = as_text(expected)
    assert lines(*args.split()) == rows
    assert lines(*args.split(), "--count") == [str(len(rows))]
    for encoding in ("factored", "rows"):
        assert lines(*args.split(), "--encoding", encoding, "--server", server.address) == rows


def test_published_orders(data):
    for path in (data / "orders").iterdir():
        family, *sizes, order = path.stem.split("_")
        flags = [part for size in sizes for part in ("-" + size[0], size[1:])]
        assert run(family, *flags, "--order", order).stdout == path.read_text()


@pytest.mark.parametrize(("n", "k"), [(57, 25), (67, 33), (68, 34), (1000, 500)])
def test_counts_are_exact_and_strings_in_json(n, k):
    assert json.loads(run("combinations", "-n", n, "-k", k, "--count", "--json").stdout) == {
        "count": str(math.comb(n, k))
    }


@pytest.mark.parametrize("parts", [3, 11])
@pytest.mark.parametrize("extra", [[], ["--from", 2, "--limit", 7], ["--sample", 6, "--seed", 1]])
def test_shards_concatenate_to_the_whole(parts, extra):
    args = ["combinations", "-n", 5, "-k", 2, *extra]
    assert [row for i in range(parts) for row in lines(*args, "--shard", f"{i}/{parts}")] == lines(
        *args
    )


@pytest.mark.parametrize(
    "space",
    [
        "permutations -n 25 -k 25",
        "combinations -n 300 -k 20 --order split",
        "nested -n 10000 -k 3 -d 3",
        "nested -n 900 -k 3 -d 2,4 --order split --inner permutations",
        "nested -n 10000 -k 3 -d 3 --ranks",
    ],
)
def test_ranks_past_machine_words_go_both_ways(space):
    rank = 10**24 + 1
    (row,) = lines(*space.split(), "--from", rank, "--limit", 1)
    assert lines(*space.split(), "--rank-of", row) == [str(rank)]


def test_samples_are_repeatable_and_distinct():
    sample = lines("permutations", "-n", 21, "-k", 21, "--sample", 3, "--seed", 5)
    assert sample == lines("permutations", "-n", 21, "-k", 21, "--sample", 3, "--seed", 5)
    assert len(set(sample)) == 3
    assert all(sorted(map(int, row.split())) == list(range(21)) for row in sample)
    whole = ["combinations", "-n", 6, "-k", "1..3"]
    assert sorted(lines(*whole, "--sample", 41)) == sorted(lines(*whole))


def test_multisets(write):
    letters = write("a\na\na\nb\n")
    assert len(lines("permutations", "--items", letters, "-k", 4)) == 24
    assert lines("permutations", "--items", letters, "-k", 4, "--distinct") == [
        "a a a b",
        "a a b a",
        "a b a a",
        "b a a a",
    ]
    assert lines("combinations", "--items", write("x\ny\nx\n"), "-k", 2, "--distinct") == [
        "x x",
        "x y",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_items_survive_every_format(write, encoding):
    items = ["café", "two words", 'a "b", c', "-3"]
    args = ["combinations", "--items", write("\r\n".join(items).encode(encoding)), "-k", 2]
    expected = [list(row) for row in itertools.combinations(items, 2)]
    assert list(csv.reader(lines(*args, "--format", "csv"))) == expected
    assert list(csv.reader(lines(*args), delimiter=" ")) == expected
    assert [json.loads(row) for row in lines(*args, "--format", "jsonl")] == expected
    assert lines(*args, "--rank-of", 'two words,"a ""b"", c"') == ["3"]


def test_formulas_stay_text_in_csv(write):
    assert lines("combinations", "--items", write("=1+1\n@x\n"), "-k", 2, "--format", "csv") == [
        "'=1+1,'@x"
    ]


def test_mixed_inner_sizes():
    args = ["nested", "-n", 3, "-k", 2, "-d", "2,3", "--from", 5]
    assert lines(*args) == ["0,2 0,1,2"]
    assert lines(*args, "--format", "csv") == ["0,2,,0,1,2"]
    assert lines(*args, "--format", "jsonl") == ["[[0,2],[0,1,2]]"]
    assert list(run(*args, "--format", "binary", text=False).stdout) == [0, 2, 2, 0, 1, 2]


@pytest.mark.parametrize(
    ("n", "dtype"), [(256, "u1"), (257, "<u2"), (65536, "<u2"), (65537, "<u4")]
)
def test_binary_and_npy_across_cell_widths(n, dtype):
    args = ["combinations", "-n", n, "-k", 2, "--from", math.comb(n, 2) - 3]
    expected = [[n - 3, n - 2], [n - 3, n - 1], [n - 2, n - 1]]
    assert (
        np.frombuffer(run(*args, "--format", "binary", text=False).stdout, dtype)
        .reshape(-1, 2)
        .tolist()
        == expected
    )
    array = np.load(io.BytesIO(run(*args, "--format", "npy", text=False).stdout))
    assert (array.dtype, array.tolist()) == (np.dtype(dtype), expected)


def test_offsets_past_two_gibibytes():
    skipped = 2**31 // 16 + 1000
    args = ["combinations", "-n", 32, "-k", 16, "--format", "binary"]
    with start(*args, "--limit", skipped + 100) as stream:
        tail = subprocess.run(
            ["tail", "-c", "1600"], stdin=stream.stdout, capture_output=True
        ).stdout
    assert tail == run(*args, "--from", skipped, "--limit", 100, text=False).stdout


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.parametrize("form", ["text", "npy"])
def test_resume_gives_the_bytes_of_an_unbroken_run(tmp_path, how, form):
    args = [
        "permutations",
        "-n",
        40,
        "-k",
        9,
        "--sample",
        150_000,
        "--seed",
        2,
        "--format",
        form,
        "--encoding",
        "rows",
    ]
    path, partial = tmp_path / "rows", tmp_path / "rows.partial"
    with start(*args, "-o", path) as first:
        wait_until(lambda: partial.exists() and partial.stat().st_size > 0)
        first.send_signal(how)
    assert first.returncode == (130 if how == signal.SIGINT else -9)
    assert not path.exists()
    left = partial.read_bytes()
    assert (
        "another request"
        in run("combinations", "-n", 30, "-k", 3, "-o", path, "--resume", code=2).stderr
    )
    assert partial.read_bytes() == left
    run(*args, "-o", path, "--resume")
    assert path.read_bytes() == run(*args, text=False).stdout
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_that_cannot_fit_is_refused_and_the_old_one_kept(write):
    path = write("precious")
    assert "would not fit" in run("combinations", "-n", 200, "-k", 12, "-o", path, code=2).stderr
    assert path.read_text() == "precious"
    assert list(path.parent.iterdir()) == [path]


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen(
        command("combinations", "-n", 300, "-k", 20), stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as endless:
        assert endless.stdout.readline().split()[-1] == b"19"
        endless.stdout.close()
        assert (endless.wait(20), endless.stderr.read()) == (0, b"")


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ("combinations -n 5 -k 2 --from 10", "there are 10 rows"),
        ("combinations -n 5 -k 2 --sample 11", "from 10"),
        ("combinations -n -5 -k 2", "-n"),
        ("combinations -n 5 -k 3..2", "-k"),
        ("combinations -n 5 -k 2 --shard 3/3", "--shard"),
        ("combinations -n 5 -k 2 --rank-of 3,1", "ascending"),
        ("combinations -n 5 -k 1..2 --format npy", "one size"),
        ("combinations -n 99999999999 -k 2", "at most 4294967296"),
        ("combinations --items /nonexistent -k 2", "cannot open"),
        ("permutations -n 100000 -k 100000", "65536 cells"),
        ("nested -n 5 -k 2 -d 0", "inner sizes"),
    ],
)
def test_bad_requests_exit_with_2(args, message):
    done = run(*args.split(), code=2)
    assert message in done.stderr
    assert done.stdout == ""
