"""Variables that no constraint ties to any other, such as the unused half of a triangular array.

They have every symmetry there is, and so bury the group of the variables that matter.
"""

import math
from dataclasses import replace

from streamline.importers import expressions as ex
from streamline.importers.expressions import Node, Var
from streamline.importers.source import Source
from streamline.importers.statements import Definition, Statement, shortened

# So few add little to the group, and fixing them would cost their array its shape, as with an unused x[0].
_MOST_LEFT_FREE = 2


def with_idle_fixed(source: Source) -> Source:
    """The source with one value for each variable that nothing mentions. Counts change, but not existence.

    A pin on a variable that nothing else mentions only fills its array, and is not taken for symmetry breaking.
    """
    if source.as_declared:  # a group may map an idle variable to one that matters
        return source
    tied: set[Var] = set(ex.variables_in(source.goal.expression)) if source.goal else set()
    alone: dict[Statement, Var] = {}
    wide = []
    for statement in source.statements:
        sides = statement.defines[0] if isinstance(statement, Definition) else [statement.condition]
        for side in sides:
            if not isinstance(side, Node):
                continue
            if side.scope is None:
                wide.append(side)
            elif len(side.scope) == 1 and not statement.defines:
                (alone[statement],) = side.scope
            else:
                tied |= side.scope
    tied.update(node for node in ex.nodes_under(wide) if isinstance(node, Var))

    fillers = {statement for statement, variable in alone.items() if variable not in tied}
    statements = [replace(each, kind=None) if each in fillers else each for each in source.statements]
    mentioned = tied.union(alone.values())
    idle = [
        variable
        for variable in source.variables
        if 1 < variable.size < math.inf and variable not in mentioned
    ]
    if len(idle) <= _MOST_LEFT_FREE:
        return replace(source, statements=statements, for_search=True)
    pins = ex.all_of(ex.equal(variable, variable.low) for variable in idle)
    statements.append(Statement(pins, source.name, lambda: "unused variables are fixed"))
    example = shortened(idle[0].name)
    note = f"{len(idle):,} variables, such as {example}, are in no constraint and have their least value"
    return replace(source, statements=statements, notes=[*source.notes, note], for_search=True)
