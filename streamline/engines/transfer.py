"""Local search for problems that have only nogoods, in which weight moves from kept nogoods to broken ones.

It takes the move that most lowers the weight of the broken nogoods. Where none does, each broken nogood
takes weight from a heavy neighbour. That is Ishtaiwi et al.'s DDFW, with the amounts of Chowdhury, Codel
and Heule, "TaSSAT: Transfer and Share SAT". They look at all neighbours, and this looks at a sample.

Beside ``local``, it gives up sums for speed: all that it keeps of a nogood is one packed word.
"""

from typing import NamedTuple

import numpy as np

from streamline.engines.answers import Reply, Request, feasible
from streamline.engines.flat import FREE, Flat, group_by, of_clauses, owners
from streamline.run.jit import kernel

_TICKS_A_SECOND = 300_000_000  # a tick is one look at a nogood or a literal
_FULL = 1 << 12  # a nogood's first weight, large enough for integers to hold its fractions
_SAMPLED = 10  # neighbours, of which the heaviest gives; more cost time and found no more
_STRANGER = 10  # one gift in so many comes from any nogood, so that weight can travel

# A nogood's word has its number of false literals in the low bits, and their sum above. So where there is
# one, the word names it. Sums may wrap around.
_COUNT_BITS = 8
_COUNT_MASK = (1 << _COUNT_BITS) - 1
_MOST_LITERALS = 1 << (32 - _COUNT_BITS)

_BROKEN, _TICKS = 0, 1  # places in ``counters``


class _State(NamedTuple):
    counters: np.ndarray
    random: np.ndarray
    # By choice. A free variable is a choice between its two literals, and choice 0 is the constant.
    current: np.ndarray
    option_start: np.ndarray
    options: np.ndarray
    relief: np.ndarray  # the weight of the broken nogoods that hold its current literal
    moved_at: np.ndarray
    # By literal.
    owner: np.ndarray
    damage: np.ndarray  # the weight of the nogoods in which it is the only false literal
    use_start: np.ndarray
    uses: np.ndarray
    # By nogood.
    start: np.ndarray
    literals: np.ndarray
    word: np.ndarray
    weight: np.ndarray
    broken: np.ndarray  # a list of the broken ones
    broken_place: np.ndarray
    critical: np.ndarray  # scratch


def transfer(flat: Flat, request: Request) -> Reply | None:
    """The engine. It declines a problem that has a goal, or rows other than those of its choices."""
    only_choices = len(flat.low) == flat.choice.max() + 2 and not flat.has_goal
    widest = np.diff(flat.nogood_start).max(initial=0)
    if not only_choices or widest > _COUNT_MASK or 2 * flat.variables > _MOST_LITERALS:
        return None
    state = _prepared(flat, request)
    best = state.current.copy()
    miss = _walk(state, int(min(request.effort * _TICKS_A_SECOND, 2**62)), best)
    truth = np.zeros(flat.variables, bool)
    truth[best >> 1] = (best & 1) == 0
    return feasible(flat, truth) if miss == 0 else Reply(truth=truth, miss=miss)


def _prepared(flat: Flat, request: Request) -> _State:
    free = flat.choice == FREE
    begins_choice = free | (np.diff(flat.choice, prepend=FREE) != 0)
    owner = np.repeat(np.cumsum(begins_choice) - 1, 2)
    is_option = np.column_stack([np.ones_like(free), free]).ravel()
    is_option[1] = False  # the constant is never false
    (options,) = np.nonzero(is_option)
    option_start = np.searchsorted(owner[options], np.arange(owner[-1] + 2))

    # Each choice starts at the option that it likes best: that of the hint, or else a random one.
    rng = np.random.default_rng(request.seed)
    liking = rng.random(len(options))
    if request.start is not None:
        liking += request.start[options >> 1] != (options & 1)
    current = options[np.lexsort((-liking, owner[options]))[option_start[:-1]]]

    use_start, places = group_by(flat.nogood_literals, len(owner))
    return _State(
        counters=np.zeros(2, np.int64),
        random=rng.integers(1, 2**63, 1, np.uint64),
        current=current,
        option_start=option_start,
        options=options,
        relief=np.zeros(len(current), np.int64),
        moved_at=np.zeros(len(current), np.int64),
        owner=owner,
        damage=np.zeros(len(owner), np.int64),
        use_start=use_start,
        uses=owners(flat.nogood_start)[places].astype(np.uint32),
        start=flat.nogood_start,
        literals=flat.nogood_literals.astype(np.uint32),
        word=np.zeros(flat.nogoods, np.uint32),
        weight=np.full(flat.nogoods, _FULL, np.int32),
        broken=np.zeros(flat.nogoods, np.uint32),
        broken_place=np.zeros(flat.nogoods, np.uint32),
        critical=np.zeros(flat.nogoods + 1, np.uint32),
    )


@kernel(in_place=True)
def _walk(state: _State, ticks: int, best: np.ndarray) -> int:
    """Leave the best options met in ``best``, and return how many nogoods they break.

    The helpers are closures, which numba inlines. A call that passed the state would count references to
    each of its arrays, and that costs more than a move.
    """
    counters, random, current, option_start, options, relief, moved_at, owner, damage = state[:9]
    use_start, uses, start, literals, word, weight, broken, broken_place, critical = state[9:]

    def below(limit: int) -> int:
        """A random number, by Knuth's linear congruence."""
        random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        return np.int64(((random[0] >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32))  # type: ignore

    def book(nogood: int, amount: int) -> None:
        """Add to the costs of the moves that would mend or break a nogood."""
        false = word[nogood] & _COUNT_MASK
        if false == 1:
            damage[word[nogood] >> _COUNT_BITS] += amount
        elif false == 0:
            for place in range(start[nogood], start[nogood + 1]):
                relief[owner[literals[place]]] += amount

    def list_broken(nogood: int) -> None:
        broken[counters[_BROKEN]] = nogood
        broken_place[nogood] = counters[_BROKEN]
        counters[_BROKEN] += 1

    def unlist_broken(nogood: int) -> None:
        counters[_BROKEN] -= 1
        last = broken[counters[_BROKEN]]
        broken[broken_place[nogood]] = last
        broken_place[last] = broken_place[nogood]

    def make_false(literal: int) -> None:
        change, count = (literal << _COUNT_BITS) | 1, 0
        for nogood in uses[use_start[literal] : use_start[literal + 1]]:  # no branch, as few are critical
            before = word[nogood]
            word[nogood] = before + change
            critical[np.uint64(count)] = nogood
            count += (before & _COUNT_MASK) <= 1
        for nogood in critical[:count]:
            before = np.uint32(word[nogood] - change)
            if before & _COUNT_MASK:
                damage[before >> _COUNT_BITS] -= weight[nogood]
                continue
            damage[literal] += weight[nogood]
            for place in range(start[nogood], start[nogood + 1]):
                relief[owner[literals[place]]] -= weight[nogood]
            unlist_broken(nogood)
        counters[_TICKS] += use_start[literal + 1] - use_start[literal] + 3 * count

    def make_true(literal: int) -> None:
        change, count = (literal << _COUNT_BITS) | 1, 0
        for nogood in uses[use_start[literal] : use_start[literal + 1]]:
            after = word[nogood] - change
            word[nogood] = after
            critical[np.uint64(count)] = nogood
            count += (after & _COUNT_MASK) <= 1
        for nogood in critical[:count]:
            book(nogood, weight[nogood])
            if word[nogood] & _COUNT_MASK == 0:
                damage[literal] -= weight[nogood]
                list_broken(nogood)
        counters[_TICKS] += use_start[literal + 1] - use_start[literal] + 3 * count

    def best_move() -> int:
        """The literal that gains most, and of equals the longest at rest. -1 if none gains."""
        chosen, most = -1, 0
        for nogood in broken[: counters[_BROKEN]]:
            counters[_TICKS] += 2 * (start[nogood + 1] - start[nogood])
            for place in range(start[nogood], start[nogood + 1]):
                choice = owner[literals[place]]
                for at in range(option_start[choice], option_start[choice + 1]):
                    option = options[at]
                    gain = relief[choice] - damage[option]
                    if gain < most or gain <= 0 or option == current[choice]:
                        continue
                    if gain > most or moved_at[choice] < moved_at[owner[chosen]]:
                        chosen, most = option, gain
        return chosen

    def donor_for(nogood: int) -> int:
        """A kept nogood that has at least its first weight, or -1 if the sample holds none."""
        donor, heaviest = -1, _FULL - 1
        stranger = below(_STRANGER) == 0
        for _ in range(_SAMPLED):
            if stranger:
                other = below(len(word))
            else:
                shared = literals[start[nogood] + below(start[nogood + 1] - start[nogood])]
                other = uses[use_start[shared] + below(use_start[shared + 1] - use_start[shared])]
            if word[other] & _COUNT_MASK and weight[other] > heaviest:
                donor, heaviest = other, weight[other]
                if stranger:
                    break
        return donor

    for nogood in range(len(word)):
        for literal in literals[start[nogood] : start[nogood + 1]]:
            if current[owner[literal]] != literal:
                word[nogood] += (literal << _COUNT_BITS) | 1
        book(nogood, _FULL)
        if word[nogood] & _COUNT_MASK == 0:
            list_broken(nogood)

    miss = len(word) + 1
    while True:
        if counters[_BROKEN] < miss:
            miss = counters[_BROKEN]
            for choice in range(len(current)):
                best[choice] = current[choice]
        if miss == 0 or counters[_TICKS] > ticks:
            return miss
        move = best_move()
        if move >= 0:
            make_false(current[owner[move]])
            make_true(move)
            current[owner[move]], moved_at[owner[move]] = move, counters[_TICKS]
            continue
        for nogood in broken[: counters[_BROKEN]]:
            donor = donor_for(nogood)
            gift = _FULL // 4  # made from nothing if there is no donor, as in a very small problem
            if donor >= 0:
                gift = _FULL if weight[donor] == _FULL else (3 * weight[donor] + 7 * _FULL) // 40
                weight[donor] -= gift
                book(donor, -gift)
            weight[nogood] = min(weight[nogood] + gift, 2**30)
            book(nogood, gift)
            counters[_TICKS] += 8 * _SAMPLED


def warm_up() -> None:
    """Compile the kernels."""
    transfer(of_clauses(2, [np.array([[1, 2]])]), Request(0))
