# reports_faults FILE RUNNER FLAGS...: each case of the file gets its report, on its line. A case whose report is
# "clean" prints nothing. Set CC to see that another compiler agrees.
reports_faults() {
    local file=$1 runner=$2 name line report wrong=0
    "${CC:-psicc}" -w -g "${@:3}" "$HERE/inputs/$file" -o faulty
    $runner ./faulty > cases
    test -s cases
    set +x
    while read -r name line report; do
        { $runner ./faulty "$name" > /dev/null || echo "status $?" >&2; } 2> report
        if [ "$report" = clean ]; then
            test -s report || continue
        elif grep -qE -- "$report" report && grep -m1 -oE "$file:[0-9]+" report | grep -qx "$file:$line"; then
            continue
        fi
        echo "$name: expected '$report' on line $line, with ${*:3}"
        head -n 6 report
        wrong=1
    done < cases
    set -x
    return $wrong
}
