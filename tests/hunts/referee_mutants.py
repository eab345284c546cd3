"""Hunt for a slip in the referee that its true and false proofs would not show.

Each mutant is a copy of the referee with one small change. It is killed if it refuses a true proof,
does not refuse a forgery for the right reason, or gets a pattern wrong. A survivor that could
accept a false claim calls for a new forgery in tests/referee/near_misses. This needs `os.fork`.

Usage: python -m tests.hunts.referee_mutants [MODULE ...]
"""

import ast
import copy
import gc
import importlib
import os
import resource
import shutil
import signal
import sys
import tempfile
from collections import Counter
from pathlib import Path

from iagraph.referee import patterns
from tests.helpers import ROOT
from tests.referee import corpus, definitions, forgeries, near_misses

SECONDS, BYTES = 4, 2**32  # for one mutant
CHECKS = {"need", "at_most", "distinct", "one_each", "no_more", "fields"}
NAMES = {"min": "max", "max": "min", "all": "any", "any": "all", "WHOLE": "SIGNED"}
NAMES |= {"SMALL": "SIGNED", "POSITIVE": "SMALL"}
OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add}
COMPARISONS = {
    ast.Lt: [ast.LtE],
    ast.LtE: [ast.Lt],
    ast.Gt: [ast.GtE],
    ast.GtE: [ast.Gt],
    ast.Eq: [ast.LtE, ast.GtE],
}
OUTCOMES = ["survived", "refused a true proof", "accepted a forgery", "gave another reason"]
OUTCOMES += ["broke a definition"]


def changed(node, **fields):
    node = copy.copy(node)
    vars(node).update(fields)
    return node


def variants(node):
    """What may stand in the place of this node."""
    match node:
        case ast.Expr(ast.Call(ast.Name(name) | ast.Attribute(attr=name))):
            if name in CHECKS or name.lstrip("_").startswith("need_"):
                yield ast.Pass()
        case ast.BoolOp(values=values):
            for k in range(len(values)):
                yield changed(node, values=values[:k] + values[k + 1 :])
        case ast.Compare(left, ops, right):
            for k, op in enumerate(ops):
                for other in COMPARISONS.get(type(op), ()):
                    yield changed(node, ops=[*ops[:k], other(), *ops[k + 1 :]])
            if len(ops) > 1:
                yield ast.Compare(left, ops[:-1], right[:-1])
                yield ast.Compare(right[0], ops[1:], right[1:])
            elif isinstance(ops[0], ast.LtE | ast.GtE):
                slack = ast.Add() if isinstance(ops[0], ast.LtE) else ast.Sub()
                yield changed(node, comparators=[ast.BinOp(right[0], slack, ast.Constant(1))])
        case ast.BinOp(op=op) | ast.AugAssign(op=op) if type(op) in OPERATORS:
            yield changed(node, op=OPERATORS[type(op)]())
        case ast.IfExp(body=body, orelse=orelse):
            yield from (body, orelse)
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value)):
            yield from (ast.Constant(value + 1), ast.Constant(value - 1))
        case ast.Name(name, ast.Load()) if name in NAMES:
            yield ast.Name(NAMES[name])


def nodes_in(node):
    """All but those in annotations and in messages."""
    yield node
    for field, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            wording = field in ("annotation", "returns") or isinstance(child, ast.JoinedStr)
            if isinstance(child, ast.AST) and not wording:
                yield from nodes_in(child)


def mutants(source):
    """Each mutant's line, its change in words, and its source."""
    lines = source.splitlines(keepends=True)
    for node in nodes_in(ast.parse(source)):
        for variant in variants(node):
            start = sum(map(len, lines[: node.lineno - 1])) + node.col_offset
            end = sum(map(len, lines[: node.end_lineno - 1])) + node.end_col_offset
            text = ast.unparse(variant)
            words = f"column {node.col_offset}: {ast.unparse(node)}  ->  {text}"
            text = f"({text})" if isinstance(node, ast.expr) else text
            ranges = b"\nfrom .reading import SIGNED, SMALL" if b"def fields" not in source else b""
            mutant = source[:start] + text.encode() + source[end:]
            yield node.lineno, words, mutant.replace(b"\nfrom .", ranges + b"\nfrom .", 1)


def outcome(true, false):
    """The place in OUTCOMES of what the copy on the path does."""
    judge = importlib.import_module("referee.claims").judge
    rejected = importlib.import_module("referee.reading").Rejected

    def refusal(document):
        try:
            return ", ".join(judge(document)[1].doubts)
        except rejected as error:
            return str(error)

    if any(map(refusal, true)):
        return 1
    for words, document in false:
        if words not in (reason := refusal(document)):
            return 3 if reason else 2
    try:
        for check in definitions.CHECKS:
            check(importlib.import_module("referee.patterns"))
    except AssertionError:
        return 4
    return 0


def tried(true, false):
    if (child := os.fork()) == 0:
        status = len(OUTCOMES)
        try:
            resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
            signal.alarm(SECONDS)
            status = outcome(true, false)
        finally:
            os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return "ran out of time" if status < 0 else [*OUTCOMES, "crashed"][status]


def main(modules):
    true = [*corpus.stored(), *forgeries.true_proofs(), *near_misses.true_proofs()]
    false = [*near_misses.false_proofs(), *forgeries.false_proofs()]
    counts = Counter()
    for check in definitions.CHECKS:
        check(patterns)  # which fills their caches once, for all mutants
    gc.freeze()
    with tempfile.TemporaryDirectory() as folder:
        referee = shutil.copytree(ROOT / "iagraph" / "referee", Path(folder) / "referee")
        sys.path.insert(0, folder)
        assert tried(true, false) == "survived"
        sys.dont_write_bytecode = True  # so that no mutant is taken for the one before it
        for file in [referee / f"{x}.py" for x in modules] or sorted(referee.glob("[a-z]*.py")):
            source, times = file.read_bytes(), file.stat()
            for line, words, mutant in (
                mutants(source) if file.stem in (modules or [file.stem]) else ()
            ):
                file.write_bytes(mutant)
                counts[result := tried(true, false)] += 1
                if result == "survived":
                    sys.stdout.write(f"{file.name}:{line}, {words}\n")
                    sys.stdout.flush()
            file.write_bytes(source)
            os.utime(file, ns=(times.st_atime_ns, times.st_mtime_ns))
    sys.stdout.write(f"{counts.total()} mutants: {dict(counts)}\n")


if __name__ == "__main__":
    main(sys.argv[1:])
