"""Lark's answers, for tests/tests/reference_lark.rs.

Each line of standard input is a JSON object with `grammar`, `parser` and `inputs`. Each line of
output is `null` if Lark refuses that grammar, or else a list with an answer for each input: the
tree as an S-expression, `false` for a rejection, or `null` where Lark crashes or does not end.
"""

import json
import logging
import signal
import sys
import warnings

import lark
from lark.indenter import DedentError, Indenter

SECONDS_AN_INPUT = 0.3


class Blocks(Indenter):
    NL_type = "_NL"
    OPEN_PAREN_types = ("LPAR",)
    CLOSE_PAREN_types = ("RPAR",)
    INDENT_type = "_INDENT"
    DEDENT_type = "_DEDENT"
    tab_len = 8


def sexp(tree):
    if isinstance(tree, lark.Token):
        # Lark lends these the text of a line end that it has given already.
        return json.dumps("" if tree.type in ("_INDENT", "_DEDENT") else str(tree))
    return "(" + " ".join([str(tree.data), *map(sexp, tree.children)]) + ")"


def give_up(*_):
    raise TimeoutError


def answer(parser, text):
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS_AN_INPUT)
        try:
            return sexp(parser.parse(text))
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    except (lark.UnexpectedInput, DedentError):
        return False
    except (TimeoutError, RuntimeError, AssertionError, SystemError):
        return None


def answers(case):
    try:
        parser = lark.Lark(
            case["grammar"],
            parser=case["parser"],
            postlex=Blocks() if "_INDENT" in case["grammar"] else None,
            maybe_placeholders=False,
        )
    except lark.LarkError:
        return None
    return [answer(parser, text) for text in case["inputs"]]


def main():
    lark.logger.setLevel(logging.CRITICAL)
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGVTALRM, give_up)
    for line in sys.stdin:
        print(json.dumps(answers(json.loads(line))), flush=True)


if __name__ == "__main__":
    main()
