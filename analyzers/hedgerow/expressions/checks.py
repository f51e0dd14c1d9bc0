"""The static errors of a query that parses: unknown names, and updates where a value is needed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from hedgerow.expressions import codes, tree
from hedgerow.expressions.dependencies import free_uses
from hedgerow.expressions.functions import LIBRARY, NOT_IMPLEMENTED
from hedgerow.expressions.tree import FUNCTIONS, Expr, Module, Syntax
from hedgerow.syntax.names import local_of
from hedgerow.text import limits
from hedgerow.text.buffer import Buffer
from hedgerow.text.diagnostics import Code, Problem, Span
from hedgerow.text.wording import counted, likely_meant

_Finding = tuple[Code, Syntax, str]


def static_problems(module: Module, buffer: Buffer, variables: Iterable[str] = ()) -> list[Problem]:
    """`variables` are in scope without a declaration. A query that is not analysed gets only that one problem."""
    try:
        found = [*_declarations(module), *_variables(module, frozenset(variables)), *_calls(module), *_updates(module)]
    except RecursionError:
        found = [(limits.EXPRESSION_DEPTH, module.body, "Expressions are nested too deeply to be checked")]
    found.sort(key=lambda finding: finding[1].start)
    found = [finding for finding in found if finding[0] is codes.NOT_ANALYSED][:1] or found
    return [code.at(Span(buffer, node.start, node.end), message) for code, node, message in found]


def is_updating(expr: Syntax, module: Module) -> bool:
    if isinstance(expr, tree.Call):
        signature = (expr.name, len(expr.arguments))
        return any(each.updating and (each.name, len(each.parameters)) == signature for each in module.functions)
    return isinstance(expr, tree.Update) or any(is_updating(branch, module) for branch in _branches(expr))


def is_vacuous(expr: Syntax) -> bool:
    """Whether it can have no value, so that it may stand beside an update."""
    if isinstance(expr, tree.Sequence | tree.If | tree.Flwor):
        return all(map(is_vacuous, _branches(expr)))
    return isinstance(expr, tree.Call) and expr.name == "error"


def _branches(expr: Syntax) -> tuple[Expr, ...]:
    """The parts whose results, or updates, are passed on."""
    if isinstance(expr, tree.If):
        return expr.then, expr.otherwise
    if isinstance(expr, tree.Flwor):
        return (expr.result,)
    return expr.items if isinstance(expr, tree.Sequence) else ()


def _declarations(module: Module) -> Iterator[_Finding]:
    for group, w3c in [(module.variables, "XQST0049"), *((each.parameters, "XQST0039") for each in module.functions)]:
        names = set()
        for variable in group:
            if variable.name in names:
                yield codes.NAME, variable, f"${local_of(variable.name)} is declared twice ({w3c})"
            names.add(variable.name)
    signatures = set()
    for function in module.functions:
        if (function.name, len(function.parameters)) in signatures:
            yield codes.NAME, function, f"The function {local_of(function.name)}() is declared twice (XQST0034)"
        signatures.add((function.name, len(function.parameters)))


def _variables(module: Module, given: frozenset[str]) -> Iterator[_Finding]:
    known = given | {each.name for each in module.variables}
    uses = list(free_uses(module.body, known))
    for variable in module.variables:
        uses += free_uses(variable, known - {variable.name})
    for function in module.functions:
        uses += free_uses(function.body, known | {each.name for each in function.parameters})
    for use in uses:
        yield codes.NAME, use, f"The variable ${local_of(use.name)} is not declared here (XPST0008)"


def _calls(module: Module) -> Iterator[_Finding]:
    declared = {(each.name, len(each.parameters)) for each in module.functions}
    for call in module.walk():
        if not isinstance(call, tree.Call):
            continue
        count, name, standard = len(call.arguments), local_of(call.name), LIBRARY.get(call.name)
        if (call.name, count) in declared or (standard and standard.accepts(count)):
            continue
        if call.name in NOT_IMPLEMENTED or call.name.startswith(f"{{{FUNCTIONS}/"):
            yield codes.NOT_ANALYSED, call, f"Not analysed: Hedgerow does not implement the function {name}()"
        elif standard and "more" in standard.flags and count == len(standard.parameters) + 1:
            yield codes.NOT_ANALYSED, call, f"Not analysed: Hedgerow does not implement this form of {name}()"
        elif standard or any(call.name == other for other, _ in declared):
            yield codes.NAME, call, f"{name}() does not take {counted(count, 'argument')} (XPST0017)"
        else:
            candidates = [*LIBRARY, *(local_of(other) for other, _ in sorted(declared))]
            hint = "".join(f"; did you mean {meant}()?" for meant in likely_meant(name, candidates)[:1])
            yield codes.NAME, call, f"There is no function {name}(){hint} (XPST0017)"


def _updates(module: Module) -> Iterator[_Finding]:
    for node in module.walk():
        branches = _branches(node)
        if any(is_updating(branch, module) for branch in branches):
            for branch in branches:
                if not (is_updating(branch, module) or is_vacuous(branch)):
                    yield codes.MISPLACED_UPDATE, branch, "A value cannot stand beside an update (XUST0001)"
        needed = None
        if isinstance(node, tree.Transform):
            needed = node.modify
        elif isinstance(node, tree.FunctionDeclaration) and node.updating:
            needed = node.body
        if needed and not (is_updating(needed, module) or is_vacuous(needed)):
            yield codes.MISPLACED_UPDATE, needed, "Expected an update here, not a value (XUST0002)"
        allowed = {id(each) for each in (*branches, needed, module.body)}
        for part in node.parts():
            if id(part) not in allowed and is_updating(part, module):
                yield codes.MISPLACED_UPDATE, part, "An update cannot stand where a value is needed (XUST0001)"
