# The commands in the README's `sh` blocks work, from a folder that looks like a built checkout.
root=$(realpath "$HERE/../..")
find "$root" -mindepth 1 -maxdepth 1 ! -name target ! -name '.*' -exec ln -s {} \;
mkdir target
ln -s "$(dirname "$(command -v psicc)")" target/release

# The programs are built already. `cargo test` is what runs this, and .ci/slow tests `cargo install`.
cargo() {
    case "$*" in
    'run --release --bin '*' -- '*) echo "$4" >> ran.txt && "$4" "${@:6}" ;;
    'build --release' | test | 'install '*'--path tools') ;;
    *) echo "the README has a cargo command that this test does not know" && return 1 ;;
    esac
}

sed -n '/^```sh$/,/^```$/{/^```/!p}' README.md > commands.sh
. ./commands.sh > output.txt
grep -qx psicc ran.txt
test -s output.txt
grep -q '^cargo test' commands.sh
