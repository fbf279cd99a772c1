"""Random programs of imp and lambda, and direct interpreters that share no code with gisw."""

import operator

OPERATORS = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.floordiv,
    "%": operator.mod, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "=": operator.eq, "!=": operator.ne,
}  # fmt: skip


class OutOfFuel(Exception):
    pass


def number(rng, depth):
    if depth == 0 or rng.random() < 0.3:
        return rng.choice(["x", "x", "y", "y", rng.randint(0, 3), rng.randint(1, 40)])
    return rng.choice("+++--*/%"), number(rng, depth - 1), number(rng, depth - 1)


def condition(rng, depth=1):
    if depth and rng.random() < 0.25:
        kind = rng.choice(["and", "or", "not"])
        return kind, *(condition(rng, depth - 1) for _ in range(1 if kind == "not" else 2))
    return rng.choice(["<", "<=", ">", ">=", "=", "!=", "!="]), number(rng, 1), number(rng, 1)


def command(rng, depth):
    kind = rng.choice([":=", ":=", ";", ";", "if", "while"]) if depth else ":="
    if kind == ":=":
        return kind, rng.choice("xyz"), number(rng, 2) if rng.random() < 0.97 else "z"
    guard = [] if kind == ";" else [condition(rng)]
    return kind, *guard, *(command(rng, depth - 1) for _ in range(1 if kind == "while" else 2))


def imp_program(rng):
    start = ";", (":=", "x", rng.randint(0, 5)), (":=", "y", rng.randint(0, 30))
    return ";", start, ("while", condition(rng), command(rng, 2))


def imp_text(c):
    match c:
        case ":=", x, e:
            return f"{x} := {imp_text(e)}"
        case ";", a, b:
            return f"{imp_text(a)}; {imp_text(b)}"
        case "if", b, yes, no:
            return f"if {imp_text(b)} then {{ {imp_text(yes)} }} else {{ {imp_text(no)} }}"
        case "while", b, body:
            return f"while {imp_text(b)} do {{ {imp_text(body)} }}"
        case "not", b:
            return f"(not {imp_text(b)})"
        case op, a, b:
            return f"({imp_text(a)} {op} {imp_text(b)})"
    return str(c)


def run_imp(program, fuel):
    """The final store as text, "stuck", or None if the fuel ran out."""
    store, laps = {}, iter(range(fuel))

    def run(c):
        match c:
            case ":=", x, e:
                store[x] = run(e)
                if store[x].bit_length() > 2000:
                    raise OutOfFuel
            case ";", a, b:
                run(a)
                run(b)
            case "if", b, yes, no:
                run(yes if run(b) else no)
            case "while", b, body:
                while run(b):
                    if next(laps, None) is None:
                        raise OutOfFuel
                    run(body)
            case "not", b:
                return not run(b)
            case "and", a, b:
                return run(a) and run(b)
            case "or", a, b:
                return run(a) or run(b)
            case op, a, b:
                return OPERATORS[op](run(a), run(b))
            case _:
                return store[c] if isinstance(c, str) else c

    try:
        run(program)
    except (KeyError, ZeroDivisionError):
        return "stuck"
    except OutOfFuel:
        return None
    return "{" + ", ".join(f"{x}: {n}" for x, n in sorted(store.items())) + "}"


def lambda_term(rng, depth, scope=()):
    kind = rng.choice(["app"] * 4 + ["lam"] * 3 + ["let", "leaf"]) if depth else "leaf"
    if kind == "leaf":
        return (
            rng.choice([*scope * 8, rng.randint(0, 9), "a"])
            if scope
            else ("lam", "a", ("app", "a", "a"))
        )
    if kind == "app":
        return kind, lambda_term(rng, depth - 1, scope), lambda_term(rng, depth - 1, scope)
    x = rng.choice("abc")
    body = lambda_term(rng, depth - 1, (*scope, x))
    return (kind, x, body) if kind == "lam" else (kind, x, lambda_term(rng, depth - 1, scope), body)


def lambda_text(t):
    match t:
        case "lam", x, body:
            return f"(\\{x}. {lambda_text(body)})"
        case "let", x, a, body:
            return f"(let {x} = {lambda_text(a)} in {lambda_text(body)})"
        case "app", f, a:
            return f"({lambda_text(f)} {lambda_text(a)})"
    return str(t)


def nameless(t, env, bound=()):
    """De Bruijn's form, with the closures of `env` read back in."""
    match t:
        case "lam", x, body:
            return "lam", nameless(body, env, (x, *bound))
        case "let", x, a, body:
            return "let", nameless(a, env, bound), nameless(body, env, (x, *bound))
        case "app", f, a:
            return "app", nameless(f, env, bound), nameless(a, env, bound)
    return ("bound", bound.index(t)) if t in bound else nameless(*env[t]) if t in env else t


def run_lambda(program, fuel):
    """With environments, so that no substitution can capture."""
    calls = iter(range(fuel))

    def run(t, env):
        match t:
            case "let", x, a, body:
                return run(body, {**env, x: run(a, env)})
            case "app", f, a:
                (_, x, body), captured = run(f, env)
                if next(calls, None) is None:
                    raise OutOfFuel
                return run(body, {**captured, x: run(a, env)})
        return env[t] if isinstance(t, str) else (t, env)

    try:
        return nameless(*run(program, {}))
    except (KeyError, TypeError):
        return "stuck"
    except OutOfFuel:
        return None
