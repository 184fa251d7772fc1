# psicc installs from a path, from a git URL and from its packaged crates, and each copy then
# compiles and runs a program for both targets with its sources gone.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# Three optimised builds would take longer than all the other tests, and show nothing more.
export CARGO_TARGET_DIR=$scratch/target CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_PROFILE_DEV_DEBUG=false
export CARGO_INCREMENTAL=0
install() { cargo install --quiet --debug --root "$scratch/installed-$1" "${@:2}"; }

mkdir "$scratch/checkout"
tar -c --exclude=./target --exclude=./.git . | tar -x --no-same-owner -C "$scratch/checkout"
cd "$scratch"
git -C checkout init --quiet
git -C checkout add --all
git -C checkout -c user.name=test -c user.email=test@localhost commit --quiet --no-gpg-sign --message copy
install path --locked --path checkout/tools
install git --locked --git "file://$scratch/checkout" psicc

# The crates are not on a registry yet, so each is unpacked and named as a patch of one.
libraries=(psicc-middle psicc-frontend psicc-backend psicc-runtime)
(cd checkout && cargo package --quiet --no-verify "${libraries[@]/#/--package=}" --package=psicc)
mkdir crates
for crate in target/package/*.crate; do tar -xzf "$crate" -C crates; done
patches=()
for library in "${libraries[@]}"; do
    patches+=(--config "patch.crates-io.$library.path='$(echo "$scratch/crates/$library"-[0-9]*)'")
done
install package --path crates/psicc-[0-9]* "${patches[@]}"

rm -rf checkout crates target
printf '#include <stdio.h>\nint main(void) { printf("%%d\\n", (int)sizeof(void *)); }\n' > size.c
for way in path git package; do
    export XDG_CACHE_HOME=$scratch/cache-$way
    test -x "installed-$way/bin/psi-sim" -a -x "installed-$way/bin/psi-opt"
    test "$("installed-$way/bin/psicc" --run size.c)" = 8
    test "$("installed-$way/bin/psicc" --target=st231-elf --run size.c)" = 4
done
