"""Checks that all that watch.py saw in an optimised program is true of the unoptimised one.

A frame's variables must be, all at once, as they were at some stop on the same line. `epoch` counts side effects,
and so tells iterations apart. It prints the share of the variables that the optimised program shows.
"""
import collections
import json
import sys

truth = collections.defaultdict(list)
for function, line, epoch, variables in map(json.loads, open(sys.argv[1])):
    truth[function, line, epoch].append(variables)

shown = visible = wrong = 0
for function, line, epoch, variables in map(json.loads, open(sys.argv[2])):
    states = truth[function, line, epoch]
    if variables and not any(variables.items() <= state.items() for state in states):
        print(f"{function}, line {line}, epoch {epoch}: {variables} is none of {states[:3]}", file=sys.stderr)
        wrong += 1
    shown += len(variables)
    visible += max(map(len, states), default=0)
print(100 * shown // visible)
sys.exit(wrong > 0)
