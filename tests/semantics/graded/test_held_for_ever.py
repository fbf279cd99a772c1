"""`held_for_ever`, which is decided on the lasso, against a plain unrolling of the erased run."""

import json
import random
from collections import Counter

from helpers import derive, run

import gisw

CALLS = 150
STARVING = """algebra linear
resource a = unit
resource b = unit
main = (rec loop.\\<x, y>. x; loop <unit, y>) <a, b>
"""


class Enough(Exception):
    pass


class Unrolling:
    """An interpreter whose values are (label, term, components or environment)."""

    def __init__(self, program):
        self.algebra, self.used, self.owed, self.calls = program.algebra, set(), set(), 0
        self.top = {}
        for x, resource in enumerate(program.resources):
            self.top[x] = self.labelled(resource.body, (resource.name,), resource.grade)
        try:
            self.run(program.main.body, self.top)
        except Enough:
            self.held = {label[0] for label in self.owed - self.used}

    def labelled(self, v, label, grade):
        if not self.algebra.discardable(grade):
            self.owed.add(label)
        if v[0] in ("fun", "apair"):
            return label, v, self.top
        grades = v[2][1:] if v[0] == "tag" else v[2]
        return (
            label,
            v,
            [
                self.labelled(part, (*label, i), self.algebra.mul(grade, r))
                for i, (r, part) in enumerate(zip(grades, v[3:], strict=True))
            ],
        )

    def value(self, v, env):
        if v[0] == "var":
            return env[v[2]]
        if v[0] in ("fun", "apair"):
            return None, v, env
        return None, v, [self.value(part, env) for part in v[3:]]

    def run(self, e, env):
        while True:
            kind, _, detail, first, *rest = e
            if kind == "let":
                e, env = rest[0], {**env, detail: self.run(first, env)}
                continue
            label, v, inside = subject = self.value(first, env)
            if kind == "ret":
                return subject
            self.used.add(label)
            if kind == "proj":
                return self.value(v[3 + detail], inside)
            if kind == "app":
                self.calls += 1
                if self.calls == CALLS:
                    raise Enough
                bound = zip(v[2], [subject, self.value(rest[0], env)], strict=True)
                e, env = v[3], {**inside, **dict(bound)}
            elif kind == "match-tag":
                arm = [tag for tag, _ in detail].index(v[2][0])
                e, env = rest[arm], {**env, detail[arm][1]: inside[0]}
            else:
                e, env = rest[0], {**env, **dict(zip(detail, inside, strict=True))}


# For each shape of value: how it is written around units, and how a variable of it is opened.
SHAPES = {
    "unit": ("{0}", "{x}; ", []),
    "box": ("(box {0})", "match {x} with box {y} -> ", ["y"]),
    "pair": ("<{0}, {1}>", "match {x} with <{y}, {z}> -> ", ["y", "z"]),
    "thunk": ("(\\u. {0})", "let {y} = {x} unit in ", ["y"]),
    "choice": ("[{0}, {1}]", "let {y} = snd {x} in ", ["y"]),
}


def looping_program(r):
    """A loop on a few slots, which opens, passes on, rebuilds and piles up what they hold."""
    slots = [r.choice([*SHAPES, "unit", "unit"]) for _ in range(r.randint(2, 5))]
    lines = ["algebra linear", "type Box = box:Unit"]
    for i, shape in enumerate(slots):
        value = SHAPES[shape][0].format("unit", "unit")
        lines.append(f"resource r{i}{r.choice(['', '', '', '^inf'])} = {value}")
    scope, body = {f"x{i}": shape for i, shape in enumerate(slots)}, ""
    for n in range(r.randint(0, 4)):
        x = r.choice(sorted(scope))
        _, opening, bound = SHAPES[scope[x]]
        body += opening.format(x=x, y=f"y{n}", z=f"z{n}")
        scope |= {f"{name}{n}": "unit" for name in bound}

    def argument(shape):
        own = [x for x in scope if scope[x] == shape]
        if r.random() < 0.75:
            return r.choice(own)
        units = ["unit", *(x for x in scope if scope[x] == "unit")]
        return SHAPES[shape][0].format(r.choice(units), r.choice(units))

    pile = r.choice(["pile", "pile", f"<{r.choice(sorted(scope))}, pile>"])
    call = f"loop <{', '.join(map(argument, slots))}, {pile}>"
    call = r.choice([call, call, f"let v = {call} in x0"])
    pattern, start = (", ".join(f"{x}{i}" for i in range(len(slots))) for x in "xr")
    lines.append(f"main = (rec loop.\\<{pattern}, pile>. {body}{call}) <{start}, unit>")
    return "\n".join(lines)


def test_the_lasso_agrees_with_an_unrolling():
    r, seen = random.Random(7), Counter()
    for _ in range(150):
        source = looping_program(r)
        result = gisw.derive(source=source, semantics="erased", steps=20_000)
        if result.verdict == "diverges":
            program = result._finding.problem.program
            held = result.to_json()["held_for_ever"]
            assert set(held) == Unrolling(program).held, source
            seen["some" if held else "none"] += 1
            seen["growing"] += "pile>>" in source
    assert seen["some"] + seen["none"] > 140 and min(seen.values()) > 8, seen


def test_the_text_says_it_at_the_declaration_and_the_status_stays(tmp_path):
    (file := tmp_path / "starve.gl").write_text(STARVING)
    ran = run("derive", file)
    assert ran.status == 0 and ran.out.startswith("diverges\n")
    assert "starve.gl:3:10: `b` is held for ever" in ran.out and "`a` is held" not in ran.out


def test_the_graph_agrees(tmp_path):
    (file := tmp_path / "starve.gl").write_text(STARVING)
    data = json.loads(run("graph", file, "--format", "json").out)
    assert (data["held_for_ever"], data["no_waste"]) == (["b"], False)
    assert [row["no_waste"] for row in data["resources"]] == [True, False]
    assert "no: held for ever" in run("graph", file).out


def test_a_resource_is_followed_through_its_holders():
    a, b = derive(STARVING)._finding.holdings.resources
    assert [(hold.variable, hold.uses) for hold in a.holds] == [("a", 0), ("x", 1)]
    assert [hold.variable for hold in b.holds[:4]] == ["b", "y", "y", "y"] and b.is_held_for_ever


def test_a_run_with_no_lasso_has_null():
    assert derive("resource a = unit\nmain = a").to_json()["held_for_ever"] is None
    assert "held_for_ever" not in derive("x := 1", lang="imp").to_json()
