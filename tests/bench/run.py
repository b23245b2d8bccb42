"""Runs the named benchmarks, or all of them. Start it through scripts/bench."""

import sys

import bench_classifiers
import bench_cluster
import bench_constraints
import bench_files
import bench_formulas
import bench_kmedoids
import bench_large
import bench_python
import bench_solvers
import bench_streams

modules = (
    bench_streams,
    bench_constraints,
    bench_formulas,
    bench_python,
    bench_kmedoids,
    bench_large,
    bench_cluster,
    bench_solvers,
    bench_classifiers,
    bench_files,
)
benchmarks = {each.__name__: each for module in modules for each in module.BENCHMARKS}
if unknown := set(sys.argv[1:]) - set(benchmarks):
    sys.exit(f"no benchmark {', '.join(unknown)}; there are {', '.join(benchmarks)}")
for name in sys.argv[1:] or benchmarks:
    print(f"\n## {name}\n", flush=True)
    try:
        benchmarks[name]()
    except FileNotFoundError as error:
        print(f"Skipped: {error.filename} is missing. CROSSJOIN_DATA names the public data.")
