"""MATLAB text as statements, and the value of plain arithmetic. Nothing in a file is ever run."""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

_GOES_ON = "\v"  # stands for a line break behind three dots, so that lines can still be counted
# A quote straight after a value transposes it, and opens no text.
_NOT_CODE = re.compile(r"""%.*|\.\.\..*\n|'(?<![\w\])}.']')(?:[^'\n]|'')*'|"[^"\n]*\"""")
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_FUNCTIONS = {name: getattr(math, name) for name in ("sqrt", "sin", "cos", "tan", "asin", "acos", "atan")}

Lookup = Callable[[str, list[float]], float]  # the value of a name, with any subscripts


class Statement(NamedTuple):
    """Without comments, and with all quoted text emptied."""

    line: int
    text: str


def statements(text: str) -> Iterator[Statement]:
    code = _NOT_CODE.sub(lambda found: {"%": "", ".": _GOES_ON}.get(found[0][0], "''"), _without_blocks(text))
    line, start, depth = 1, 0, 0
    for mark in re.finditer(r"[][(){};,\n]|\Z", code):
        depth += (mark[0] in ("[", "(", "{")) - (mark[0] in ("]", ")", "}"))
        if not mark[0] or (depth == 0 and mark[0] in ";,\n"):
            if statement := code[start : mark.start()].replace(_GOES_ON, " ").strip():
                yield Statement(line, statement)
            line += sum(code.count(end, start, mark.end()) for end in ("\n", _GOES_ON))
            start = mark.end()


def _without_blocks(text: str) -> str:
    """Block comments, which may be nested, become empty lines."""
    lines, depth = [], 0
    for line in re.split(r"\r\n?|\n", text):
        depth += line.strip() == "%{"
        lines.append("" if depth else line)
        depth -= depth > 0 and line.strip() == "%}"
    return "\n".join(lines) + "\n"


def arithmetic(text: str, lookup: Lookup) -> float:
    """Raises ValueError for anything but numbers, known names, + - * / ^, roots and trigonometry."""
    if "**" in text or "#" in text:
        raise ValueError(text)
    plain = re.sub(r"\.(?=[*/^])", "", text).replace("^", "**").strip()
    try:
        return _value(ast.parse(plain, mode="eval").body, lookup)
    except (SyntaxError, ArithmeticError, LookupError, RecursionError, MemoryError):
        raise ValueError(text) from None


def _value(node: ast.expr, lookup: Lookup) -> float:
    match node:
        case ast.Constant(int() | float() as number):
            return float(number)
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return _value(operand, lookup) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(_, ast.Pow(), power) if any(isinstance(part, ast.Pow) for part in ast.walk(power)):
            raise ValueError("MATLAB and Python group a^b^c differently")
        case ast.BinOp(left, sign, right):
            return _OPERATORS[type(sign)](_value(left, lookup), _value(right, lookup))
        case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
            return float(_FUNCTIONS[name](_value(argument, lookup)))
        case ast.Call(table, subscripts, []):
            return lookup(ast.unparse(table), [_value(subscript, lookup) for subscript in subscripts])
        case ast.Name() | ast.Attribute():
            return lookup(ast.unparse(node), [])
    raise ValueError("not arithmetic")
