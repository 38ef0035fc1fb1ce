"""A DRAT proof that a formula has no model (Wetzler, Heule and Hunt, "DRAT-trim").

Each step adds a clause, its *lemma*, or deletes one. A lemma must keep a satisfiable formula satisfiable:

- RUP: with all its literals false, unit propagation reaches a conflict; or
- RAT: so it does for the lemma joined with the rest of each clause that holds the negation of its first
  literal.

The proof is accepted once unit propagation refutes the clauses that stand. Every lemma up to there is checked.

Deleting clauses cannot make a satisfiable formula unsatisfiable, and nor can keeping one that was to be
deleted, as long as RAT sees it. So soundness does not depend on which clause a deletion finds.

Here variable v has the literals 2v and 2v + 1, so ``literal ^ 1`` is the negation.
"""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from streamline.run.jit import kernel
from streamline.tables import plural
from streamline.verify.verdict import Verdict

NONE = -1
REFUTED, BAD_LEMMA, UNFINISHED = range(3)
TRAIL_END, TRAIL_DONE, OCCURRENCES, RAT_LEMMAS, KEPT_REASONS = range(5)  # the places in ``counts``
_SHOWN = 24  # literals of a bad lemma: about a line

# The steps allocate nothing, and reference counts would cost more than their work.
_step = register_jitable(_nrt=False)


class _State(NamedTuple):
    # The clauses of the formula and then of the proof's steps, by number.
    literals: np.ndarray
    start: np.ndarray
    end: np.ndarray
    deletes: np.ndarray  # whether the step is a deletion
    live: np.ndarray  # whether the clause stands
    # The assignment.
    true: np.ndarray  # by literal
    reason: np.ndarray  # by literal: the clause that made it true
    trail: np.ndarray  # the true literals, in order
    # Clause c watches its first two literals, by the nodes 2c and 2c + 1 of linked lists.
    first_watch: np.ndarray  # by literal
    next_watch: np.ndarray  # by node
    blocker: np.ndarray  # by node: another literal of the clause, which spares a visit while it is true
    # Linked lists of the clauses in which a literal occurs, for RAT.
    first_occurrence: np.ndarray  # by literal
    occurrence: np.ndarray  # rows of a clause and the next row
    # Deletions find their clause by the exclusive or of random keys, in a hash table with chains.
    key: np.ndarray  # by literal
    hash: np.ndarray
    first_in_bucket: np.ndarray
    next_in_bucket: np.ndarray
    last_seen_in: np.ndarray  # by literal: a clause
    counts: np.ndarray


def check_refutation(formula: np.ndarray, proof: np.ndarray, deletes: np.ndarray) -> Verdict:
    """``formula`` and ``proof`` hold DIMACS clauses, each ended by 0. ``deletes`` marks the steps that delete.

    Some solvers delete a clause that has set a literal, and still use the literal. So, as in DRAT-trim, such
    a deletion is ignored. If the proof then fails, it is checked again with every deletion carried out.
    """
    clauses = int(np.count_nonzero(formula == 0))
    state = _initial_state(formula, proof, deletes)
    outcome, last = _check(state, clauses, False)
    if outcome == BAD_LEMMA and state.counts[KEPT_REASONS]:
        strict = _initial_state(formula, proof, deletes)
        strict_outcome, strict_last = _check(strict, clauses, True)
        if strict_last > last:
            state, outcome, last = strict, strict_outcome, strict_last

    steps = max(0, int(last) + 1 - clauses)
    if outcome == UNFINISHED:
        return Verdict(False, f"the proof ends after {steps:,} steps, and has not reached a contradiction")
    if outcome == BAD_LEMMA:
        return Verdict(False, _bad_lemma(proof, steps), {"step": steps})
    data = {
        "proof_steps": steps,
        "rat_lemmas": int(state.counts[RAT_LEMMAS]),
        "ignored_deletions": int(state.counts[KEPT_REASONS]),
    }
    message = f"the formula is unsatisfiable, by a DRAT proof of {plural(len(deletes), 'step')}"
    if steps == 0 < len(deletes):
        message += "; unit propagation refutes it even without them"
    elif steps < len(deletes):
        message += f"; the contradiction is reached at step {steps:,}"
    return Verdict(True, message, data)


def _bad_lemma(proof: np.ndarray, step: int) -> str:
    ends = np.append(-1, np.flatnonzero(proof == 0))
    lemma = proof[ends[step - 1] + 1 : ends[step]]
    if not len(lemma):
        return f"step {step:,} of the proof adds the empty clause, but unit propagation finds no conflict"
    shown = " ".join(map(str, lemma[:_SHOWN]))
    return f"step {step:,} of the proof adds a clause that is neither RUP nor RAT: {shown}"


def _initial_state(formula: np.ndarray, proof: np.ndarray, deletes: np.ndarray) -> _State:
    signed = np.concatenate([formula, proof], dtype=np.int32)
    variables = np.abs(signed)
    if variables.max(initial=0) > len(signed):  # far-flung numbers must not size the tables
        variables = np.unique(variables, return_inverse=True)[1].astype(np.int32)
    end = np.flatnonzero(signed == 0)
    literals, clauses = 2 * int(variables.max(initial=0)) + 2, len(end)
    return _State(
        literals=2 * variables + (signed < 0),
        start=np.append(0, end + 1),
        end=end,
        deletes=np.append(np.zeros(clauses - len(deletes), bool), deletes),
        live=np.zeros(clauses, bool),
        true=np.zeros(literals, bool),
        reason=np.full(literals, NONE, np.int32),
        trail=np.zeros(literals, np.int32),
        first_watch=np.full(literals, NONE, np.int32),
        next_watch=np.zeros(2 * clauses, np.int32),
        blocker=np.zeros(2 * clauses, np.int32),
        first_occurrence=np.full(literals, NONE, np.int32),
        occurrence=np.zeros((len(signed), 2), np.int32),
        key=np.random.default_rng(0).integers(0, 2**63, literals),
        hash=np.zeros(clauses, np.int64),
        first_in_bucket=np.full(clauses + 1, NONE, np.int32),
        next_in_bucket=np.zeros(clauses, np.int32),
        last_seen_in=np.full(literals, NONE, np.int32),
        counts=np.zeros(5, np.int64),
    )


@_step
def _assign(s: _State, literal: int, reason: int) -> bool:
    """Make the literal true. False if it is false already."""
    if s.true[literal ^ 1]:
        return False
    if not s.true[literal]:
        s.true[literal], s.reason[literal] = True, reason
        s.trail[s.counts[TRAIL_END]] = literal
        s.counts[TRAIL_END] += 1
    return True


@_step
def _undo(s: _State, length: int) -> None:
    for place in range(length, s.counts[TRAIL_END]):
        s.true[s.trail[place]] = False
    s.counts[TRAIL_END] = s.counts[TRAIL_DONE] = length


@_step
def _watch(s: _State, node: int, literal: int, blocker: int) -> None:
    s.next_watch[node], s.blocker[node] = s.first_watch[literal], blocker
    s.first_watch[literal] = node


@_step
def _not_false(s: _State, start: int, end: int) -> int:
    """The first place in this range whose literal is not false, or ``end``."""
    while start < end and s.true[s.literals[start] ^ 1]:
        start += 1
    return start


@_step
def _propagate(s: _State) -> bool:
    """Unit propagation to a fixed point. False at a conflict."""
    while s.counts[TRAIL_DONE] < s.counts[TRAIL_END]:
        false = s.trail[s.counts[TRAIL_DONE]] ^ 1
        s.counts[TRAIL_DONE] += 1
        previous, node = NONE, s.first_watch[false]
        while node != NONE:
            following, clause, stays = s.next_watch[node], node >> 1, True
            if not s.live[clause]:
                stays = False
            elif not s.true[s.blocker[node]]:
                own = s.start[clause] + (node & 1)
                other = s.literals[s.start[clause] + 1 - (node & 1)]
                s.blocker[node] = other
                if not s.true[other]:
                    place = _not_false(s, s.start[clause] + 2, s.end[clause])
                    if place < s.end[clause]:
                        s.literals[own], s.literals[place] = s.literals[place], false
                        _watch(s, node, s.literals[own], other)
                        stays = False
                    elif not _assign(s, other, clause):
                        return False
            if stays:
                previous = node
            elif previous == NONE:
                s.first_watch[false] = following
            else:
                s.next_watch[previous] = following
            node = following
    return True


@_step
def _tidy(s: _State, clause: int) -> bool:
    """Drop repeated literals, keeping the first in its place, and hash the rest. False for a tautology."""
    kept = s.start[clause]
    for place in range(s.start[clause], s.end[clause]):
        literal = s.literals[place]
        if s.last_seen_in[literal ^ 1] == clause:
            return False
        if s.last_seen_in[literal] != clause:
            s.last_seen_in[literal] = clause
            s.hash[clause] ^= s.key[literal]
            s.literals[kept] = literal
            kept += 1
    s.end[clause] = kept
    return True


@_step
def _falsify(s: _State, clause: int, but: int) -> bool:
    """Make the clause's literals false, all ``but`` one, and propagate. False at a conflict."""
    for place in range(s.start[clause], s.end[clause]):
        if s.literals[place] != but and not _assign(s, s.literals[place] ^ 1, NONE):
            return False
    return _propagate(s)


@_step
def _is_rat(s: _State, lemma: int) -> bool:
    """With the lemma falsified and propagated: whether every resolvent on its first literal is RUP."""
    if s.start[lemma] == s.end[lemma]:
        return False
    negated_pivot, length = s.literals[s.start[lemma]] ^ 1, s.counts[TRAIL_END]
    row = s.first_occurrence[negated_pivot]
    while row != NONE:
        clause = s.occurrence[row, 0]
        if s.live[clause]:
            if _falsify(s, clause, negated_pivot):
                return False
            _undo(s, length)
        row = s.occurrence[row, 1]
    s.counts[RAT_LEMMAS] += 1
    return True


@_step
def _is_redundant(s: _State, lemma: int) -> bool:
    length = s.counts[TRAIL_END]
    redundant = not _falsify(s, lemma, NONE) or _is_rat(s, lemma)
    _undo(s, length)
    return redundant


@_step
def _add(s: _State, clause: int) -> bool:
    """Let the clause stand, and propagate. False at a conflict."""
    start, end = s.start[clause], s.end[clause]
    s.live[clause] = True
    bucket = s.hash[clause] % len(s.first_in_bucket)
    s.next_in_bucket[clause] = s.first_in_bucket[bucket]
    s.first_in_bucket[bucket] = clause
    open_end = start  # the literals that are not false move to the front, to be watched
    for place in range(start, end):
        literal, row = s.literals[place], s.counts[OCCURRENCES]
        s.occurrence[row, 0], s.occurrence[row, 1] = clause, s.first_occurrence[literal]
        s.first_occurrence[literal] = row
        s.counts[OCCURRENCES] += 1
        if not s.true[literal ^ 1]:
            s.literals[place], s.literals[open_end] = s.literals[open_end], literal
            open_end += 1
    if end - start > 1:
        _watch(s, 2 * clause, s.literals[start], s.literals[start + 1])
        _watch(s, 2 * clause + 1, s.literals[start + 1], s.literals[start])
    if open_end - start == 1:
        _assign(s, s.literals[start], clause)
    return open_end > start and _propagate(s)


@_step
def _delete(s: _State, step: int, strictly: bool) -> None:
    """Delete one copy of the step's clause, if any stands. Only ``strictly`` does a literal's reason go."""
    clause = s.first_in_bucket[s.hash[step] % len(s.first_in_bucket)]
    while clause != NONE and not (s.live[clause] and s.hash[clause] == s.hash[step]):
        clause = s.next_in_bucket[clause]
    if clause == NONE:
        return
    is_reason = False
    for place in range(s.start[clause], s.end[clause]):
        is_reason |= s.true[s.literals[place]] and s.reason[s.literals[place]] == clause
    if is_reason and not strictly:
        s.counts[KEPT_REASONS] += 1
        return
    s.live[clause] = False
    if is_reason:  # propagate afresh. There was no conflict before, and fewer clauses give none
        _undo(s, 0)
        for unit in range(step):
            if s.live[unit] and s.end[unit] - s.start[unit] == 1:
                _assign(s, s.literals[s.start[unit]], unit)
        _propagate(s)


# As plain Python, a check takes about this many microseconds for each literal of a small proof.
@kernel(steps=lambda s, *_: 50 * len(s.literals))
def _check(s: _State, given: int, strictly: bool) -> tuple[int, int]:
    """The outcome, and the clause at which it was reached. The first ``given`` clauses are the formula."""
    for clause in range(len(s.end)):
        if not _tidy(s, clause):
            continue
        if s.deletes[clause]:
            _delete(s, clause, strictly)
        elif clause >= given and not _is_redundant(s, clause):
            return BAD_LEMMA, clause
        elif not _add(s, clause):
            return REFUTED, clause
    return UNFINISHED, len(s.end) - 1


def warm_up() -> None:
    """Compile the checker."""
    check_refutation(np.array([1, 0, -1, 0], np.int32), np.zeros(0, np.int32), np.zeros(0, bool))
