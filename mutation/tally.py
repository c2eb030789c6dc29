"""The counts of a sample, and its survivors."""

from collections import Counter
from typing import NamedTuple

from mutation.scope import AREAS

COLUMNS = ("failed", "missed", "no change seen", "crashed", "timed out")


class Record(NamedTuple):
    """One mutant of a sample. `changed` names the probe that saw a result change, and `by` the judge."""

    number: int
    area: str
    place: str
    before: str
    after: str
    changed: str | None
    outcome: str
    by: str
    reason: str

    @property
    def column(self) -> str:
        if self.outcome == "survived":
            return "missed" if self.changed else "no change seen"
        return self.outcome


def report(records: list[Record]) -> str:
    """Markdown. The share is failed ÷ (failed + missed), so a crash counts neither for nor against."""
    groups = {area: [each for each in records if each.area == area] for area in AREAS}
    groups["all"] = records
    lines = [f"| area | mutants | {' | '.join(COLUMNS)} | share failed |", "|---" * (len(COLUMNS) + 3) + "|"]
    lines += (_row(name, group) for name, group in groups.items())
    for column in ("missed", "no change seen"):
        lines += ["", f"Survivors, {column}:"]
        for each in sorted(record for record in records if record.column == column):
            lines.append(f"- {each.number}, {each.place}: `{each.before}` → `{each.after}`")
    return "\n".join(lines)


def _row(name: str, records: list[Record]) -> str:
    counts = Counter(record.column for record in records)
    changing = counts["failed"] + counts["missed"]
    share = f"{counts['failed'] / changing:.1%}" if changing else ""
    return f"| {name} | {len(records)} | {' | '.join(str(counts[each]) for each in COLUMNS)} | {share} |"
