"""Random graded programs. They are simply typed, but their grades are left to chance."""

import random

from helpers import algebra

UNIT = ("unit",)


class Programs:
    def __init__(self, seed, name):
        self.random, self.algebra, self.count = random.Random(seed), algebra(name), 0

    def grade(self):
        A = self.algebra
        r = self.random.choice([A.one, A.omega or A.one, self.random.choice(list(A.samples()))])
        return "" if r == A.one else f"^{A.show(r)} "

    def rare_grade(self):
        return self.grade() if self.random.random() < 0.2 else ""

    def name(self):
        self.count += 1
        return f"x{self.count}"

    def type(self, depth=2):
        kind = self.random.choice(["unit"] * 4 + ["->", "->", "*", "+", "&"]) if depth else "unit"
        return UNIT if kind == "unit" else (kind, self.type(depth - 1), self.type(depth - 1))

    def value(self, type_, scope, depth, variables=True):
        known = [x for x, t in scope if t == type_]
        if variables and known and self.random.random() < 0.8:
            return self.random.choice(known[-2:])
        match type_:
            case "->", a, b:
                f, x = self.name(), self.name()
                if self.random.random() < 0.3:
                    body = self.expression(b, [*scope, (f, type_), (x, a)], depth)
                    return f"(rec {f}.\\{x}. {body})"
                return f"(\\{x}. {self.expression(b, [*scope, (x, a)], depth - 1)})"
            case "*" | "&" as kind, a, b:
                both = (self.value(t, scope, depth - 1, variables or kind == "&") for t in (a, b))
                inner = ", ".join(self.rare_grade() + v for v in both)
                return f"<{inner}>" if kind == "*" else f"[{inner}]"
            case "+", a, b:
                tag, t = self.random.choice([("inl", a), ("inr", b)])
                return f"({tag}{self.rare_grade()} {self.value(t, scope, depth - 1, variables)})"
        return "unit"

    def expression(self, type_, scope, depth):
        if depth > 0 and self.random.random() < 0.12:
            f, x, t = self.name(), self.name(), self.type(1)
            first = self.expression(t, [*scope, (x, t)], depth - 1)
            return f"((rec {f}.\\{x}. {f} {first}) {self.value(t, scope, depth - 1)})"
        if depth <= 0 or self.random.random() < 0.1:
            return self.value(type_, scope, depth)

        def rest(*bound):
            return self.expression(type_, [*scope, *bound], depth - 1)

        x, y = self.name(), self.name()
        if not scope or self.random.random() < 0.25:
            t = self.type()
            return f"(let {x} = {self.expression(t, scope, depth - 1)} in {rest((x, t))})"
        v, t = self.random.choice(scope[-3:])
        match t:
            case "->", a, b:
                call = f"{v} {self.value(a, scope, depth - 1)}"
                return f"({call})" if b == type_ else f"(let {x} = {call} in {rest((x, b))})"
            case "*", a, b:
                return f"(match {v} with <{x}, {y}> -> {rest((x, a), (y, b))})"
            case "+", a, b:
                return f"(match {v} with inl {x} -> {rest((x, a))} or inr {y} -> {rest((y, b))})"
            case "&", a, b:
                side, t = self.random.choice([("fst", a), ("snd", b)])
                return f"(let {x} = {side} {v} in {rest((x, t))})"
        return f"({v}; {rest()})"

    def program(self):
        lines, scope = [f"algebra {self.algebra.name}"], []
        for _ in range(self.random.randint(0, 3)):
            x, t = self.name(), self.type()
            lines.append(f"resource {x}{self.grade()} = {self.value(t, scope, 2, False)}")
            scope.append((x, t))
        main = self.expression(self.type(1), scope, self.random.randint(1, 4))
        return "\n".join([*lines, f"main{self.rare_grade()} = {main}\n"])


def program(seed, name):
    return Programs(f"{seed} {name}", name).program()
