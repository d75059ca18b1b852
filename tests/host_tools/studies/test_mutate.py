"""`make mutate` takes a minute, so only its making of mutants is checked here."""

import ast

from toeup.studies import mutate


def test_every_operator_in_the_gate_has_a_mutant():
    tree = ast.parse(mutate.GATE.read_text())
    operations = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp | ast.Compare)
    ]
    assert operations
    assert all(list(mutate._variants(node)) for node in operations)


def test_a_mutant_is_named_by_its_change():
    assert dict(mutate.mutants("a < b")) == {"a < b -> a <= b": "a <= b", "a < b -> a >= b": "a >= b"}
