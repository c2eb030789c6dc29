"""`python -m mutation`: judge a seeded sample of mutants, and print the counts and the survivors."""

import argparse
import json
import sys
from collections import Counter, defaultdict
from pathlib import Path

from mutation import trial
from mutation.isolation import import_libraries
from mutation.mutants import all_mutants, sample
from mutation.tally import Record, report

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m mutation", description=__doc__)
    parser.add_argument("--size", type=int, default=300, help="the number of mutants (default: 300)")
    parser.add_argument("--seed", type=int, default=17, help="which sample to draw (default: 17)")
    parser.add_argument("--log", type=argparse.FileType("w"), help="gets a line of JSON for each mutant")
    options = parser.parse_args()
    if options.size < 1:
        parser.error(f"--size: found {options.size}, expected at least 1")

    import_libraries()
    population = all_mutants(ROOT)
    mutants = dict(enumerate(sample(population, options.size, options.seed), 1))
    print(f"{len(mutants)} of {len(population):,} mutants, with the seed {options.seed}.", flush=True)
    probes, judges = trial.survey(ROOT, trial.load_probes), trial.survey(ROOT, trial.load_judges)
    if unsteady := trial.unsteady(probes):
        sys.exit(f"The probe {unsteady} gives other results each time, so it can show no change.")
    for judge in judges:
        if judge.answer is not None:
            sys.exit(f"{judge.name} objects to the unchanged code: {judge.answer}")

    changed = {number: trial.changed_result(ROOT, mutant, probes) for number, mutant in mutants.items()}
    caught: dict[str, Counter[str]] = defaultdict(Counter)
    records = []
    # Those that seem to change nothing take longest, since every judge has to see them through.
    for number in sorted(mutants, key=lambda number: not changed[number]):
        mutant = mutants[number]
        verdict = trial.judge(ROOT, mutant, judges, caught[mutant.path])
        caught[mutant.path][verdict.by] += verdict.outcome == "failed"
        place = f"{mutant.path}:{mutant.line}"
        records.append(Record(number, mutant.area, place, *mutant.change(ROOT), changed[number], *verdict))
        print(f"{len(records)}/{len(mutants)} {place} {verdict.outcome} {verdict.by}", file=sys.stderr)
        if options.log:
            print(json.dumps(records[-1]._asdict()), file=options.log, flush=True)
    print(report(records))


if __name__ == "__main__":
    main()
