# The experiments build and validate a kernel under all their flags, and most have a figure even for so little
# code. The integer programs are left out: they take long.
for paper in Budimlić French 'Colombet 3.3' 'Colombet '{4..8} Wimmer; do
    psi-bench papers matrix --paper "$paper" --markdown
done > table
test "$(grep -c '| [0-9]*\.[0-9]\{3\} |[0-9 ]*|$' table)" -ge 24
grep 'Sreedhar-Gao / Cytron | 1 | 1.000' table
