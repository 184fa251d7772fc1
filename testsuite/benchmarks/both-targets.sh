# psi-bench runs a kernel on both targets, trains a profile when asked to use one, and compares exact cycles.
st231='psicc --target=st231-elf'
psi-bench run engine_map --input test --runs 1 --cc 'psicc -O1' --cc "slow=$st231 -O0" \
    --cc "trained=$st231 -O2 -fprofile-use" --sim=--perfect-caches -o all.json > table
grep -q '^  trained *slow *1 of 1 *0\.' table

psi-bench run engine_map --cc "$st231 -O2" --sim=--perfect-caches -o after.json
psi-bench run engine_map --cc "$st231 -O0" --sim=--perfect-caches -o before.json
psi-bench compare before.json after.json | grep 'engine_map .* faster'
psi-bench compare after.json after.json | grep 'engine_map .* same'
