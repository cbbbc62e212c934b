"""Values side by side in one SIMD register. +, -, * and / then work on all lanes at once."""

from collections.abc import Sequence

from ecefbench.kernels.graph import Node, Value, as_node, in_order

# Without registers that hold four doubles, gcc passes the lanes through memory, at three times the cost.
WHERE_LANES_PAY = "defined(__clang__) || (defined(__GNUC__) && defined(__AVX__))"


def pack(values: Sequence[Value]) -> Node:
    """Two or four values."""
    return Node("pack", tuple(map(as_node, values)))


def lane(packed: Value, index: int) -> Node:
    return Node("lane", (as_node(packed),), index)


def has_lanes(roots: Sequence[Node]) -> bool:
    return any(node.op == "pack" for node in in_order(roots))


def unpacked(roots: Sequence[Node]) -> tuple[Node, ...]:
    """The same arithmetic, one lane at a time."""
    lanes: dict[Node, list[Node]] = {}
    for node in in_order(roots):
        operands = [lanes[operand] for operand in node.operands]
        if node.op == "pack":
            lanes[node] = [value for [value] in operands]
        elif node.op == "lane":
            lanes[node] = [operands[0][node.tag]]
        else:
            lanes[node] = [
                Node(node.op, tuple(each[index % len(each)] for each in operands), node.tag)
                for index in range(max(map(len, operands), default=1))
            ]
    return tuple(lanes[root][0] for root in roots)
