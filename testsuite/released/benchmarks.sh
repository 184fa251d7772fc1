# A manifest and results of the release's psi-bench still open, and old results compare with new ones.
old=$HERE/inputs/0.1.0
psi-bench report "$old/results.json" --format csv > table
grep '^program,slow,test,,cycles,336717,' table
grep '^program,psicc -O2,ref,,seconds,' table
psi-bench run --manifest "$old/manifest.toml" --cc 'slow=psicc --target=st231-elf -O0' -o new.json
psi-bench compare "$old/results.json" new.json | grep 'program  *336717 cycles'
