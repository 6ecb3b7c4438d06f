"""The open nodes, the way between them, and the closing of subtrees."""

import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from icm_exact.search.proof.derivations import Proof, ProvedBound
from icm_exact.search.state.domain import Domain
from icm_exact.search.state.inequalities import Constraint, Dual, Value


class Origin(NamedTuple):
    """How far a split moved an index from the parent's relaxation, which had this value."""

    distance: float
    value: float


@dataclass(slots=True, eq=False)
class Node:
    """A node knows its parent and not its children, so that a closed subtree is freed."""

    parent: "Node | None"
    depth: int
    dual: Dual
    changes: Sequence[tuple[int, Constraint]]
    """Its side of the parent's split, then what was deduced here."""
    origin: Origin | None = None
    half: tuple[ProvedBound | None, Constraint] | None = None
    """The claim and the assumption of the child that closed first."""
    ticket: int = 0


class Tree:
    """Keeps the domain at the node being worked on."""

    def __init__(self, domain: Domain, proof: Proof | None, dual: Dual) -> None:
        self.domain, self.proof = domain, proof and proof.for_a_tree()
        self.claim: ProvedBound | None = None
        """The root's, once it has closed."""
        self._open: dict[int, Node] = {}
        self._heap: list[tuple[Value, int]] = []
        self._tickets = itertools.count()
        self._path: list[tuple[Node, int]] = []
        """From the root down, each node with the trail's length before it."""
        self.add(Node(None, 0, dual, ()))

    def __len__(self) -> int:
        return len(self._open)

    def add(self, node: Node) -> None:
        node.ticket = next(self._tickets)
        self._open[node.ticket] = node
        heapq.heappush(self._heap, (node.dual.value, -node.ticket))
        if len(self._heap) > 2 * len(self._open) + 64:
            self._heap = [entry for entry in self._heap if -entry[1] in self._open]
            heapq.heapify(self._heap)

    def newest(self) -> Node:
        return self._open[next(reversed(self._open))]

    def lowest(self) -> Node:
        while -self._heap[0][1] not in self._open:
            heapq.heappop(self._heap)
        return self._open[-self._heap[0][1]]

    def bound(self) -> Value:
        """The least bound of the open nodes. A visit raises a node's bound past its heap key."""
        return min((node.dual.value for node in self._open.values()), default=math.inf)

    def open_share(self) -> float:
        """Of the whole tree, if each split halves its node."""
        return sum([0.5**node.depth for node in self._open.values()])

    def enter(self, node: Node) -> None:
        """Move the domain to an open node, which stays open until it is split or closed."""
        path, domain = self._path, self.domain
        way = [node]
        above = node.parent
        while above is not None and (above.depth >= len(path) or path[above.depth][0] is not above):
            way.append(above)
            above = above.parent
        if len(path) > (depth := way[-1].depth):
            domain.undo(path[depth][1])
            del path[depth:]
        for step in reversed(way):
            path.append((step, len(domain.trail)))
            for index, constraint in step.changes:
                domain.tighten(index, constraint)

    def split(self, children: Sequence[Node]) -> None:
        """Put these in the place of the current node."""
        node, start = self._path[-1]
        node.changes = [(index, constraint) for index, constraint, _ in self.domain.trail[start:]]
        del self._open[node.ticket]
        for child in children:
            self.add(child)

    def close(self) -> None:
        """Close the current node by its conflict or its dual, and each ancestor that is done."""
        node = self._path[-1][0]
        del self._open[node.ticket]
        claim = None
        if self.proof is not None:
            conflict = self.domain.conflict
            claim = self.proof.conflict(conflict) if conflict else self.proof.bound(node.dual)
        while True:
            node, start = self._path.pop()
            if self.proof is not None and claim is not None:
                claim = self.proof.discharge(claim, start)
            self.domain.undo(start)
            if node.parent is None:
                self.claim = self.proof.in_full(claim) if self.proof and claim else None
                return
            assumption = node.changes[0][1]
            if node.parent.half is None:
                node.parent.half = claim, assumption
                return
            first, other = node.parent.half
            if self.proof is not None and claim is not None and first is not None:
                claim = self.proof.join(first, other, claim, assumption)

    def discard(self) -> None:
        """Leave the domain as it was before the root."""
        if self._path:
            self.domain.undo(self._path[0][1])

    def finish(self, claim: ProvedBound | None) -> None:
        """Drop every node, since another search has closed the root."""
        self.discard()
        self._open.clear()
        self._path.clear()
        self.claim = claim

    def abandon(self) -> None:
        """Close every open node with the bound that it has, to end the certificate."""
        if self._path and self._path[-1][0].ticket in self._open:
            self.close()
        while self._open:
            self.enter(self.newest())
            self.close()
