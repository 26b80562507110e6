"""Judges the bundled `python` grammar's answers by `ast.parse`, for reference_cpython.rs.

Each line of the input is a JSON object: a `text`, and if the grammar accepts it, its `tree` and the
`nodes` of that. The output is one object, with a `tally` of the verdicts and the `differences`.
"""

import ast
import json
import re
import sys
import warnings
from collections import Counter

# For each of CPython's nodes, the names of ours that stand for it, with the same span.
SPANNED = {
    "Attribute": "attribute",
    "Await": "await",
    "BinOp": "binary",
    "Call": "call",
    "Dict": "dictionary",
    "DictComp": "dictionary_comprehension",
    "IfExp": "conditional",
    "Lambda": "lambda",
    "List": "list list_target",
    "ListComp": "list_comprehension",
    "NamedExpr": "walrus",
    "Set": "set",
    "SetComp": "set_comprehension",
    "Slice": "slice",
    "Subscript": "subscript",
    "UnaryOp": "unary not",
    "Yield": "yield",
    "FormattedValue": "interpolation format_field",
    "Assert": "assert",
    "AnnAssign": "annotated_assignment",
    "Assign": "assignment",
    "AugAssign": "augmented_assignment",
    "Break": "break",
    "Continue": "continue",
    "Delete": "delete",
    "Expr": "expression_statement",
    "Global": "global",
    "Import": "import",
    "ImportFrom": "import_from",
    "Nonlocal": "nonlocal",
    "Pass": "pass",
    "Raise": "raise",
    "Return": "return",
    "MatchClass": "class_pattern",
    "MatchMapping": "mapping_pattern",
}
# Of these only the start is compared, since ours end with their line.
BLOCKS = {
    "ExceptHandler": "handler",
    "For": "for",
    "If": "if elif_clause",
    "Match": "match",
    "Try": "try",
    "While": "while",
    "With": "with",
}
# Ours begin with their decorators, or nest where CPython's are flat, so only the counts are compared.
COUNTED = {"ClassDef": "class", "FunctionDef": "function", "BoolOp": "boolean", "Compare": "compare"}
ALIKE = {"AsyncFor": "For", "AsyncFunctionDef": "FunctionDef", "AsyncWith": "With"}
ALIKE |= {"TryStar": "Try", "YieldFrom": "Yield"}
KINDS = {
    name: kind for kind, names in (SPANNED | BLOCKS | COUNTED).items() for name in names.split()
}


def entry(kind, start, end, in_field):
    """CPython 3.11 has no true places within an f-string."""
    if in_field or kind in COUNTED:
        return (kind,)
    return (kind, start) if kind in BLOCKS else (kind, start, end)


def our_nodes(nodes):
    strings = [(start, end) for name, start, end in nodes if name == "fstring"]
    return Counter(
        entry(KINDS[name], start, end, any(a < start and end < b for a, b in strings))
        for name, start, end in nodes
        if name in KINDS
    )


def their_nodes(text, module):
    lines = [0, 0] + [found.end() for found in re.finditer(rb"\r\n?|\n", text.encode())]
    nodes, pending = Counter(), [(module, False)]
    while pending:
        node, in_field = pending.pop()
        kind = ALIKE.get(type(node).__name__, type(node).__name__)
        children = list(ast.iter_child_nodes(node))
        if kind == "BoolOp":
            nodes[(kind,)] += len(node.values) - 1
        elif kind == "Compare":
            nodes[(kind,)] += len(node.ops)
        elif kind in KINDS.values():
            start = lines[node.lineno] + node.col_offset
            end = lines[node.end_lineno] + node.end_col_offset
            nodes[entry(kind, start, end, in_field)] += 1
        if isinstance(node, ast.pattern):
            # Its dotted names and signed numbers are no expressions of ours.
            children = [it for it in children if isinstance(it, ast.pattern | ast.JoinedStr)]
        pending += [(child, in_field or kind == "JoinedStr") for child in children]
    return nodes


def known_limit(case, error):
    """Why the manual lets the grammar accept what CPython rejects, if it does."""
    text, nodes = case["text"].encode(), case["nodes"]
    if any(name in ("type_alias", "type_parameters") for name, _, _ in nodes):
        return "syntax of 3.12"
    if "unknown Unicode character name" in str(error):
        return "unknown name of a character"
    members = {start for name, start, _ in nodes if name in ("attribute", "subscript")}
    annotated = {start for name, start, _ in nodes if name == "annotated_assignment"}
    if "illegal target for annotation" in str(error) and any(
        text[start:].startswith(b"(") for start in members & annotated
    ):
        return "annotated member of a bracketed name"
    classes = [text[start:end] for name, start, end in nodes if name == "class_pattern"]
    if "invalid syntax" in str(error) and any(re.search(rb",\s*_\s*=", it) for it in classes):
        return "`_` as the first keyword of a class pattern"
    return None


def judge(case, programs):
    """The verdict, and the difference if there is one. `programs` has the first text of each tree."""
    text = case["text"]
    try:
        module = ast.parse(text)
    except SystemError:
        # Some releases of 3.11 fail while they word an error, and so give no verdict.
        return "fault of CPython", None
    except (SyntaxError, ValueError) as error:
        if "tree" not in case:
            return "invalid", None
        limit = known_limit(case, error)
        return limit or "invalid", None if limit else f"only CPython rejects it: {error}"
    if "tree" not in case:
        return "valid", "only CPython accepts it"
    ours, theirs = our_nodes(case["nodes"]), their_nodes(text, module)
    if ours != theirs:
        return "valid", f"only we have {list(ours - theirs)}, only CPython {list(theirs - ours)}"
    dump = ast.dump(module)
    other, other_dump = programs.setdefault(case["tree"], (text, dump))
    return "valid", None if dump == other_dump else f"another program has its tree: {other!r}"


def main():
    if sys.version_info[:2] != (3, 11):
        sys.exit(f"python3 must be Python 3.11, not {sys.version}")
    warnings.simplefilter("ignore")
    tally, differences, programs = Counter(), [], {}
    for case in map(json.loads, sys.stdin.buffer):
        verdict, difference = judge(case, programs)
        tally[verdict] += 1
        if difference:
            differences.append(f"{case['text']!r}: {difference}")
    json.dump({"tally": tally, "differences": sorted(differences, key=len)}, sys.stdout)


if __name__ == "__main__":
    main()
