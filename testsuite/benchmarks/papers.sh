# The experiments build and validate a kernel under all their flags, and most have a figure even for so little
# code. The integer programs are left out: they take long.
papers=()
for paper in Budimlić French 'Colombet 3.3.4' 'Colombet '{5..8} Wimmer; do papers+=(--paper "$paper"); done
psi-bench papers matrix "${papers[@]}" --markdown --resume trials.json > table || grep 'never occurred' table
test "$(grep -c '| [0-9]*\.[0-9]\{3\}[* a-z]* |[0-9 ]*|$' table)" -ge 32
grep 'Sreedhar-Gao / Cytron | 1 | 1.000' table
test "$(grep -c '^[0-9]*\. matrix:' table)" = 0

# The second run draws the figures of the first, even its times.
psi-bench papers matrix --paper 'Colombet 6' --html --resume trials.json > page.html
grep -F "$(grep -o 'semi-elementary form | 3.1 | [0-9.]*' table | sed 's/.* //')</span>" page.html
grep '<figcaption>Colombet 6, graph nodes' page.html

# A kernel without register pairs says nothing about them.
if psi-bench papers adpcm --paper 'Colombet 6' > table; then false; fi
grep 'never occurred: there is no `register_pairs`' table
