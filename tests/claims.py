"""Redoes a claim as its reader would: from the figures that the PDF prints, in exact fractions."""

import re
import subprocess
from fractions import Fraction
from itertools import takewhile

from tests.documents import program

NUMBER = r"-?\d[\d,]*(?:\.\d+)?(?: %)?"


def figure(text):
    return Fraction(text.replace(",", "").removesuffix(" %")) / (100 if text.endswith("%") else 1)


def rounds_to(value, printed):
    decimals = len(printed.removesuffix(" %").partition(".")[2]) + 2 * printed.endswith("%")
    return abs(value - figure(printed)) <= Fraction(1, 2 * 10**decimals)


def worked_out(working):
    code = re.sub(NUMBER, lambda found: f"figure({found[0]!r})", working).replace("×", "*").replace("−", "-")
    while (start := code.rfind("the ")) >= 0:
        depth, end = 0, start
        while end < len(code) and (depth := depth + (code[end] == "(") - (code[end] == ")")) >= 0:
            end += 1
        call = code[start:end].replace("the lesser of", "min(").replace("the greater of", "max(").replace(" and ", ",")
        code = f"{code[:start]}{call}){code[end:]}"
    return eval(code, {"figure": figure})


def tables(pdf):
    """Each heading's rows of cells, by where the words stand on the page."""
    found = subprocess.run([program("pdftotext"), "-layout", "-", "-"], input=pdf, check=True, capture_output=True)
    lines = [
        line for line in found.stdout.decode().replace("\f", "").splitlines() if line.strip() and " · " not in line
    ]
    sections = {}
    for at, line in enumerate(lines):
        if re.fullmatch("The (arithmetic|months|turbines|allowance for service)", line.strip()):
            rows = takewhile(lambda each: "  " in each.strip(), lines[at + 1 :])
            header, *rows = (re.split(r"\s{2,}", each.strip()) for each in rows)
            sections[line.strip()] = header, [row for row in rows if row != header]
    return sections


def redone(pdf):
    """The results by their labels, once each has been found to follow from what is printed before it."""
    sections, results = tables(pdf), {}
    steps = sections.pop("The arithmetic")[1]
    for label, working, printed in steps:
        if column := re.fullmatch("sum of the column “(.*)”", working):
            header, rows = next(each for each in sections.values() if column[1] in each[0])
            whole = [row for row in rows if sum(bool(re.fullmatch(NUMBER, cell)) for cell in row) > 1]
            whole = [row for row in whole if "not judged" not in row]
            assert sum(figure(row[header.index(column[1])]) for row in whole) == figure(printed), label
        elif re.search(r"\d", working):
            known = {*results.values(), 0, 1, 1200}
            assert {figure(each) for each in re.findall(NUMBER, working)} <= known, label
            assert rounds_to(worked_out(working), printed), label
        results[label] = figure(printed)
    return results
