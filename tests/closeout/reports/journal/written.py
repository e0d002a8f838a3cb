"""The kinds of entry that the source writes, read from its calls."""

import ast
import re
from functools import cache

from tests.shared import sources

WRITER = re.compile(r"\b(log|entries\.write)$")
ACTION = re.compile(r"[a-z_]+\.[a-z_]+")


def _trees():
    for file in sources():
        if re.search(r"log\(|entries\.write\(", text := file.read_text()):
            yield ast.parse(text)


def _actions(node):
    texts = (each.value for each in ast.walk(node) if isinstance(each, ast.Constant))
    return [text for text in texts if ACTION.fullmatch(str(text))]


@cache
def calls():
    """By action, the names that its call gives, with None if there are others that it unpacks."""
    found = {}
    for node in (node for tree in _trees() for node in ast.walk(tree)):
        if isinstance(node, ast.Call) and WRITER.search(function := ast.unparse(node.func)):
            names = {each.arg for each in node.keywords}
            names |= {"auction"} if re.search(r"auction\)?\.log$", function) else set()
            for action in (action for argument in node.args for action in _actions(argument)):
                found[action] = names & found.get(action, names)
        elif isinstance(node, ast.Assign) and re.search(
            r"\baction\b", ast.unparse(node.targets[0])
        ):
            found |= {action: {None} for action in _actions(node.value)}
    return found
