"""What ``inspect`` says of an object whose members are sets of points: its whole group, its orbits, its base blocks."""

from typing import Any

from streamline.documents.objects import Solved
from streamline.family.findings import Findings
from streamline.isomorphism.stars import RECOVERED
from streamline.model.labels import plain_label
from streamline.symmetry.naming import counted

_MOST_SHOWN = 40  # base blocks. The JSON has them all


def design_findings(solved: Solved) -> Findings:
    """The generators stand on the user's own points, and the generating subset is the base blocks."""
    incidence, orbits = solved.incidence, solved.incidence.member_orbits
    order, name = incidence.order, f": {solved.group_name}" if solved.group_name else ""
    cycles = [each for g in incidence.generators if (each := incidence.cycles(g))]
    generators = ["".join(f"({incidence.text_of(cycle, ' ')})" for cycle in each) for each in cycles]
    members = "blocks" if incidence.kind not in ("place and symbol", "vector") else "members"
    notes = [
        f"{len(incidence.members):,} {members} on {incidence.degree:,} points{_about_points(solved)}",
        f"its whole automorphism group has order {order:,}{name}",
        f"orbits: {counted(map(len, incidence.point_orbits))} on the points, "
        f"and {counted(orbit.length for orbit in orbits) or 'none'} on the {members}",
    ]
    if orbits and order > 1:
        notes.append("base blocks:" if members == "blocks" else "orbit representatives:")
        notes += [
            f"  {_named(solved, each.member)}, in an orbit of {each.length:,}"
            for each in orbits[:_MOST_SHOWN]
        ]
        if len(orbits) > _MOST_SHOWN:
            notes.append(f"  and {len(orbits) - _MOST_SHOWN:,} more, which --json lists")
    subset = [incidence.variables[m] if incidence.variables else solved.member_text(m) for m, _ in orbits]
    return Findings(dict.fromkeys(generators, ""), subset, notes, _data(solved))


def _about_points(solved: Solved) -> str:
    return {
        RECOVERED: ", which the model does not name: they are numbered from 0, and --json gives each chosen block",
        "row": ", which are the rows",
        "column": ", which are the columns",
        "place and symbol": ", each a place with a symbol",
        "vector": ", each a vector",
    }.get(solved.incidence.kind, "")


def _named(solved: Solved, member: int) -> str:
    incidence, text = solved.incidence, solved.member_text(member)
    if solved.geometry and len(solved.values) > 1:
        return f"{list(solved.values)[incidence.sets[member]]}: {text}"
    return (
        f"{incidence.variables[member]} = {text}"
        if incidence.variables and incidence.kind != "point"
        else text
    )


def _data(solved: Solved) -> dict[str, Any]:
    incidence = solved.incidence
    labels = list(map(plain_label, incidence.labels))

    def member(number: int) -> Any:
        return solved.member(number) if solved.geometry else [labels[p] for p in incidence.points_of(number)]

    data = {
        "order": incidence.order,
        "automorphism_order": incidence.order,
        "points": labels,
        "generators": incidence.generators[:, : incidence.degree].tolist(),
        "point_orbits": [[labels[point] for point in orbit] for orbit in incidence.point_orbits],
        "base_blocks": [member(orbit.member) for orbit in incidence.member_orbits],
        "orbit_lengths": [orbit.length for orbit in incidence.member_orbits],
    }
    if incidence.variables:
        data["blocks"] = {name: member(number) for number, name in enumerate(incidence.variables)}
    return data
