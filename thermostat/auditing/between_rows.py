"""What only the whole table shows: its definitions, repeated rows and rows out of place."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from thermostat.auditing.case import Case
from thermostat.auditing.keys import Key
from thermostat.auditing.printed import Printed
from thermostat.auditing.reproduction import meanings
from thermostat.auditing.statistics import Definition
from thermostat.auditing.subject import Subject
from thermostat.fitting import chunks

_VOTERS = 24
_LEAST_VOTES = 3
# Two rows agree by chance unless they have this many digits between their parameters.
_TELLING_DIGITS = 6
_MOST_NAMED = 3
# All poorly fitting rows together are tried against this many others, the nearest in the table.
_TRIALS = 100_000
_LEAST_TRIALS_EACH = 50


@np.errstate(all="ignore")
def compare_rows(
    cases: list[Case], subjects: Sequence[Subject | None], keys: list[Key]
) -> list[Case]:
    """Add to each case what the other rows say about it."""
    live = {index: subject for index, subject in enumerate(subjects) if subject is not None}
    agreed = _agreed_definitions(list(live.values()))
    twins, neighbours = dict(_twins(live, keys)), dict(_neighbours(cases, live, keys))
    cases = list(cases)
    for index, subject in live.items():
        row = replace(
            subject.row,
            claims=tuple(
                replace(claim, definition=agreed.get((claim.statistic, claim.percent)))
                for claim in subject.row.claims
            ),
            twins=tuple(cases[other].label for other in twins.get(index, ())),
            neighbours=neighbours.get(index, {}),
        )
        cases[index] = replace(cases[index], printed=row)
    return cases


def _agreed_definitions(subjects: list[Subject]) -> dict[tuple[str, bool], Definition]:
    """Find for each claim the definition under which most rows give it, if most do."""
    votes: dict[tuple[str, bool], Counter[Definition]] = {}
    voters: Counter[tuple[str, bool]] = Counter()
    for subject in subjects[:: max(len(subjects) // _VOTERS, 1)] if len(subjects) > 1 else []:
        predicted = subject.reading.binding.measured(subject.reading.best(subject.problem))
        for claim in subject.row.claims:
            if claim.statistic in ("points", "calculated"):
                continue
            kind = (claim.statistic, claim.percent)
            voters[kind] += 1
            for definition in meanings(subject, claim):
                gap = abs(definition.value(subject.sample, predicted) - claim.number.value)
                allowed = claim.number.half + 0.01 * definition.size(subject.sample, predicted)
                votes.setdefault(kind, Counter())[definition] += int(gap <= allowed)
    # Among equals the first, which is the most usual, wins.
    leaders = {kind: counts.most_common(1)[0] for kind, counts in votes.items()}
    return {
        kind: definition
        for kind, (definition, count) in leaders.items()
        if count >= max(_LEAST_VOTES, 0.7 * voters[kind])
    }


def _twins(live: Mapping[int, Subject], keys: list[Key]) -> Iterator[tuple[int, list[int]]]:
    alike: dict[tuple, dict[Key, list[int]]] = {}
    for index, subject in live.items():
        # A model that takes the compounds as inputs is meant to serve them all with one set.
        if any(variable.text for variable in subject.problem.model.inputs):
            continue
        fitted = {name: subject.row.params[name] for name in subject.problem.names}
        if sum(number.digits for number in fitted.values()) >= _TELLING_DIGITS:
            values = tuple((name, number.value) for name, number in fitted.items())
            alike.setdefault(values, {}).setdefault(keys[index], []).append(index)
    for systems in alike.values():
        first = list(systems.items())[: _MOST_NAMED + 1]
        for key, members in systems.items():
            others = [rows[0] for other, rows in first if other != key][:_MOST_NAMED]
            yield from ((index, others) for index in members)


def _neighbours(
    cases: list[Case], live: Mapping[int, Subject], keys: list[Key]
) -> Iterator[tuple[int, dict[str, Mapping[str, Printed]]]]:
    """For each row that fits poorly, find the other systems' rows that fit its data better."""
    poor = {index for index, subject in live.items() if len(live) > 1 and _fits_poorly(subject)}
    reach = max(_TRIALS // max(len(poor), 1), _LEAST_TRIALS_EACH) // 2
    families: dict[tuple, list[int]] = {}
    for index, subject in live.items():
        families.setdefault((*subject.problem.all_names, *subject.row.params), []).append(index)
    for members in families.values():
        values = np.array([live[index].reading.values for index in members])
        for place, index in [(p, i) for p, i in enumerate(members) if i in poor]:
            near = np.arange(max(place - reach, 0), min(place + reach + 1, len(members)))
            reading, problem = live[index].reading, live[index].problem
            costs = np.concatenate(
                [reading.cost(problem, values[near[part]]) for part in chunks(len(near), problem.n)]
            )
            better = near[np.argsort(costs)][: np.sum(costs < reading.cost(problem, values[place]))]
            others = [members[p] for p in better[:10] if keys[members[p]] != keys[index]]
            yield index, {cases[i].label: live[i].row.params for i in others[:_MOST_NAMED]}


def _fits_poorly(subject: Subject) -> bool:
    """Say whether one Gauss-Newton step from the printed values would halve the sum of squares."""
    reading, problem = subject.reading, subject.problem
    if not reading.cost(problem, reading.values) < 1e200:
        return True
    residuals, steps = (
        reading.residuals(problem, reading.values),
        reading.steps(problem, reading.values),
    )
    steps = steps / np.maximum(np.abs(steps).max(axis=1, keepdims=True, initial=0), 1e-300)
    left = residuals - steps.T @ np.linalg.lstsq(steps.T, residuals, rcond=None)[0]
    return bool(left @ left < 0.5 * residuals @ residuals)
