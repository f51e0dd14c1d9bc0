"""The rules that apply to one XML document, and their check.

Rules files are read through a resolver of their own, so that editing one leaves the document's validation alone.
"""

from __future__ import annotations

from collections.abc import Sequence

from hedgerow.constraints import codes
from hedgerow.constraints.checking.checker import Checker
from hedgerow.constraints.checking.report import rule_problems
from hedgerow.constraints.graph_statements import LinkStatement, PathRule
from hedgerow.constraints.parser import parse_rules
from hedgerow.constraints.statements import Rule, RuleFile
from hedgerow.schema.locations import locate
from hedgerow.schema.resources import Resolver
from hedgerow.syntax.dtd import Address, Unavailable
from hedgerow.syntax.nodes import View
from hedgerow.text.diagnostics import Problem
from hedgerow.validation.includes import Includes
from hedgerow.workspace.binding import pointing_to
from hedgerow.workspace.hints import Wanted


class RuleCheck:
    def __init__(self) -> None:
        self.files: list[RuleFile] = []
        self.checker: Checker | None = None
        self.stamps: dict[str, object] = {}
        self._sources: object = None

    @property
    def needs_graph(self) -> bool:
        return any(isinstance(each, LinkStatement | PathRule) for file in self.files for each in file.statements)

    def close(self) -> None:
        if self.checker is not None:
            self.checker.close()
        self.checker = self._sources = None

    def load(self, wanted: list[Wanted], outer: Resolver) -> list[Problem]:
        """A file that is missing or has slips costs the document one problem."""
        resolver = Resolver(outer.store, outer.policy)
        files: dict[str, RuleFile] = {}
        problems = []
        for address, _, span in wanted:
            file = _read(address, resolver)
            if isinstance(file, Unavailable):
                problems.append(file.at(span))
            elif file.buffer.path not in files:
                files[file.buffer.path] = file
                errors = [each for each in file.problems if each.is_error]
                problems += [pointing_to(first, codes.FAULTY_FILE, span, len(errors)) for first in errors[:1]]
        self.files, self.stamps = list(files.values()), resolver.stamps
        return problems

    def problems(
        self,
        view: View,
        resolver: Resolver,
        strong: bool,
        xinclude: bool,
        slips: list[int],
        skipped: Sequence[Rule] = (),
    ) -> list[Problem]:
        rules = [rule for file in self.files for rule in file.rules if rule not in skipped]
        if skipped and not rules:
            return []
        bounds = resolver.policy.limits
        sources = (rules, view.entities, view.entities.too_large, strong, xinclude, bounds)
        if self.checker is None or sources != self._sources:
            self.close()
            includes = Includes(view.buffer.path, view.entities, resolver) if xinclude else None
            self.checker = Checker(view.tree, view.entities, rules, bounds, strong, includes)
            self._sources = sources
        self.checker.reword(rules)
        return rule_problems(self.checker, view, bounds.diagnostics, slips)


def _read(address: Address, resolver: Resolver) -> RuleFile | Unavailable:
    def read(inner: Resolver) -> RuleFile | Unavailable:
        try:
            return parse_rules(inner.load(address), inner.policy.limits)
        except Unavailable as error:
            return error

    return resolver.cached(("rules", resolver.mapped(address) or locate(address.system_id, address.base)), read)
