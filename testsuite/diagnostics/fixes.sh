# needs: python3
# Fix-it hints in each format, and SARIF.
. "$HERE/../driver/inputs/common.sh"
cat > a.c <<'END'
int printf(const char *, ...);
struct point { int height; };
int f(struct point *p, long count) {
    printf("%d and %5d\n", 1, count);
    if (count = 2) return p->heigth + cuont;
    return 0
}
END
psicc -Wall -fsyntax-only -fdiagnostics-parseable-fixits a.c 2> text || true
grep -A2 -F 'if (count = 2)' text | grep -qF '|         (        )'
grep -qF 'fix-it:"a.c":{4:22-4:23}:"ld"' text
psicc -Wall -fsyntax-only -fdiagnostics-format=json-file -fno-diagnostics-parseable-fixits a.c || true
psicc -Wall -fsyntax-only -fdiagnostics-format=json-stderr a.c 2> found.json || true
cmp found.json a.c.gcc.json
psicc -Wall -fsyntax-only -fdiagnostics-format=sarif-file a.c || true
psicc -Wall -fsyntax-only -fdiagnostics-format=sarif-stderr a.c 2> found.sarif || true
cmp found.sarif a.c.sarif
python3 - <<'END'
import json
fixes = [(fix["start"]["line"], fix["start"]["column"], fix["next"]["column"], fix["string"])
         for message in json.load(open("found.json")) for fix in message.get("fixits", [])]
changes = [result["fixes"][0]["artifactChanges"][0] for result in json.load(open("found.sarif"))["runs"][0]["results"]]
assert fixes == [(*map(it["deletedRegion"].get, ["startLine", "startColumn", "endColumn"]), it["insertedContent"]["text"])
                 for change in changes for it in change["replacements"]]
lines = open("a.c").readlines()
for line, start, end, text in sorted(fixes, reverse=True):
    lines[line - 1] = lines[line - 1][:start - 1] + text + lines[line - 1][end - 1:]
open("mended.c", "w").writelines(lines)
END
psicc -Wall -Werror -fsyntax-only mended.c

printf 'void free(void *);\nint f(int *p) {\n    free(p);\n    return *p;\n}\n' > path.c
psicc -Wall -fsyntax-only -fdiagnostics-format=sarif path.c 2> path.sarif
python3 - <<'END'
import json
[result] = json.load(open("path.sarif"))["runs"][0]["results"]
assert (result["ruleId"], result["level"]) == ("-Wuse-after-free", "warning")
steps = result["codeFlows"][0]["threadFlows"][0]["locations"]
assert [step["location"]["physicalLocation"]["region"]["startLine"] for step in steps] == [3, 4]
END
