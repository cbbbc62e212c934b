"""Write a graph as a C function that a person can read."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ecefbench.kernels.contract import OUTPUTS
from ecefbench.kernels.graph import Node, in_order
from ecefbench.kernels.operations import OPERATIONS, Binding
from ecefbench.kernels.trace import Graph

_LONGEST_UNNAMED = 60
_TRUE_SIDE, _FALSE_SIDE = 1, 2


class _Text(NamedTuple):
    code: str
    binding: Binding = Binding.ATOM

    def within(self, binding: int) -> str:
        return self.code if self.binding >= binding else f"({self.code})"


def render(graph: Graph, symbol: str) -> str:
    """`void symbol(double x, double y, double z, double *out)`, for a unit that starts with kernel.h."""
    known: dict[Node, _Text] = {}
    lines = list(_Writer(graph).block(graph.outputs, known))
    for index, (name, output) in enumerate(zip(OUTPUTS[graph.form], graph.outputs, strict=True)):
        lines.append(f"out[{index}] = {known[output].code}; /* {name} */")
    body = "".join(f"    {line}\n" for line in lines)
    return f"INLINE void {symbol}(double x, double y, double z, double *out)\n{{\n{body}}}\n"


class _Writer:
    """Gives a name to each value that is shared or long, and leaves the others inside their user."""

    def __init__(self, graph: Graph) -> None:
        live = in_order(graph.outputs)
        self._uses = Counter([*graph.outputs, *(operand for node in live for operand in node.operands)])
        self._statements: dict[object, list[Node]] = defaultdict(list)
        self._widths: dict[Node, int] = {}
        for node in live:
            widest = max(map(self._widths.__getitem__, node.operands), default=1)
            self._widths[node] = {"pack": len(node.operands), "lane": 1}.get(node.op, widest)
            if node.op == "branch":
                self._statements[node.tag].append(node)
        self._order = in_order(graph.outputs, self._may_need)
        self._names = (f"t{number}" for number in itertools.count(1))

    def block(self, results: Sequence[Node], known: dict[Node, _Text]) -> Iterator[str]:
        """The statements that compute `results`. Adds the text of each new value to `known`."""
        needed = self._surely_needed(results)
        for node in self._order:
            if node in known or node not in needed:
                continue
            if node.op == "branch":
                yield from self._if_statement(node, known)
                continue
            if node.op == "row":
                yield from self._table(node, known)
                continue
            text = _expression(node, known)
            if node.operands and (self._uses[node] > 1 or len(text.code) > _LONGEST_UNNAMED):
                name = next(self._names)
                yield f"const {self._type(node)} {name} = {text.code};"
                text = _Text(name)
            known[node] = text

    def _type(self, node: Node) -> str:
        width = self._widths[node]
        return "int" if node.is_condition else "double" if width == 1 else f"lanes{width}"

    def _table(self, node: Node, known: dict[Node, _Text]) -> Iterator[str]:
        rows, segments = node.tag.rows, node.tag.segments
        table, row = next(self._names), next(self._names)
        yield f"static const double {table}[{len(rows)}][{rows.shape[1]}] __attribute__((aligned(64))) = {{"
        yield from (f"    {{{', '.join(map(repr, each))}}}," for each in rows.tolist())
        yield "};"
        index = f"segment({known[node.operands[0]].code}, {segments.shift}, {segments.first}, {len(rows)})"
        yield f"const double *{row} = {table}[{index}];"
        known[node] = _Text(row)

    def _if_statement(self, node: Node, known: dict[Node, _Text]) -> Iterator[str]:
        results = self._statements[node.tag]
        names = [next(self._names) for _ in results]
        yield f"double {', '.join(names)};"
        for opening, side in (
            (f"if ({known[node.operands[0]].code}) {{", self._side(node, _TRUE_SIDE)),
            ("} else {", self._side(node, _FALSE_SIDE)),
        ):
            yield opening
            inner = dict(known)
            yield from (f"    {line}" for line in self.block(side, inner))
            yield from (f"    {name} = {inner[value].code};" for name, value in zip(names, side, strict=True))
        yield "}"
        known.update(zip(results, map(_Text, names), strict=True))

    def _side(self, node: Node, side: int) -> list[Node]:
        return [result.operands[side] for result in self._statements[node.tag]]

    def _may_need(self, node: Node) -> Sequence[Node]:
        if node.op != "branch":
            return node.operands
        return [node.operands[0], *self._side(node, _TRUE_SIDE), *self._side(node, _FALSE_SIDE)]

    def _surely_needed(self, results: Sequence[Node]) -> set[Node]:
        """What `results` need whichever way the branches go. The rest belongs inside a side."""
        return set(in_order(results, lambda node: node.operands[: 1 if node.op == "branch" else None]))


def _expression(node: Node, known: dict[Node, _Text]) -> _Text:
    if node.op == "input":
        return _Text(node.tag)
    if node.op == "constant":
        return _Text(str(int(node.tag))) if node.is_condition else _literal(float(node.tag))
    operands = [known[operand] for operand in node.operands]
    if node.op == "pack":
        return _Text(f"(lanes{len(operands)}){{{', '.join(each.code for each in operands)}}}", Binding.UNARY)
    if node.op in ("lane", "entry"):
        return _Text(f"{operands[0].within(Binding.ATOM)}[{node.tag}]")
    operation = OPERATIONS[node.op]
    if operation.binding in (Binding.ATOM, Binding.LOGIC):
        texts = [operand.code for operand in operands]
    else:
        # The last operand must bind tighter: a + (b + c) does not round as a + b + c does.
        *leading, last = operands
        texts = [*(each.within(operation.binding) for each in leading), last.within(operation.binding + 1)]
    return _Text(operation.c.format(*texts), operation.binding)


def _literal(value: float) -> _Text:
    code = repr(value).replace("inf", "HUGE_VAL").replace("nan", "(double)NAN")
    return _Text(code, Binding.UNARY if code.startswith("-") or math.isnan(value) else Binding.ATOM)
